// Stands in for the `electron` module where its binary cannot run. It records what the shell asks of it.
import { EventEmitter } from 'node:events';
import { runInNewContext } from 'node:vm';

export const seen = {
  opened: [],
  paths: {} as Record<string, string>,
  windows: [] as BrowserWindow[],
  notifications: [] as { title: string; body: string }[],
  questions: [] as { message: string; detail: string; answer: (button: string) => void }[],
  errors: [] as string[],
  blockers: new Map<number, string>(),
  exit: undefined as number | undefined,
  hasLock: true,
  systemProxy: 'DIRECT',
};

/** Emits an event that can be prevented, and tells whether it went through. */
export function goesThrough(emitter: EventEmitter, name: string, details = {}) {
  let allowed = true;
  emitter.emit(name, { ...details, preventDefault: () => (allowed = false) });
  return allowed;
}

export const app = Object.assign(new EventEmitter(), {
  isPackaged: true,
  getAppPath: () => process.cwd(),
  setPath: (name: string, path: string) => (seen.paths[name] = path),
  requestSingleInstanceLock: () => seen.hasLock,
  enableSandbox() {},
  setAboutPanelOptions() {},
  whenReady: async () => {},
  exit(status: number) {
    seen.exit = status;
  },
  quit() {
    if (goesThrough(app, 'before-quit') && seen.windows.every((window) => goesThrough(window, 'close')))
      app.exit(0);
  },
});

class WebContents extends EventEmitter {
  pages: { url: string; html: string }[] = [];
  openWindow;
  session = {
    check: undefined,
    request: undefined,
    setPermissionCheckHandler: (handler) => (this.session.check = handler),
    setPermissionRequestHandler: (handler) => (this.session.request = handler),
  };

  language = 'en';
  getTitle = () => 'Slipway';
  executeJavaScript = async (code: string) =>
    runInNewContext(code, { document: { documentElement: { lang: this.language } } });

  setWindowOpenHandler(handler) {
    this.openWindow = handler;
  }

  async loadURL(url: string) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url} answered ${response.status}`);
    this.pages.push({ url, html: await response.text() });
    this.emit('did-finish-load');
  }
}

export class BrowserWindow extends EventEmitter {
  webContents = new WebContents();
  options;
  progress: number[] = [];
  titles: string[] = [];
  minimized = false;
  flashes = false;

  constructor(options) {
    super();
    this.options = options;
    seen.windows.push(this);
  }

  loadURL = (url: string) => this.webContents.loadURL(url);
  setProgressBar = (value: number) => this.progress.push(value);
  setTitle = (title: string) => this.titles.push(title);
  isFocused = () => false;
  flashFrame = (flashes: boolean) => (this.flashes = flashes);
  isMinimized = () => this.minimized;
  restore = () => (this.minimized = false);
  show() {}
}

export class Notification extends EventEmitter {
  static isSupported = () => true;
  show;

  constructor(options) {
    super();
    this.show = () => seen.notifications.push(options);
  }

  close() {}
}

export const Menu = { buildFromTemplate: (template) => template, setApplicationMenu() {} };

export const dialog = {
  showErrorBox: (_title: string, text: string) => seen.errors.push(text),
  showMessageBox: (_window, { message, detail, buttons }) =>
    new Promise((resolve) =>
      seen.questions.push({
        message,
        detail,
        answer: (button) => resolve({ response: buttons.indexOf(button) }),
      }),
    ),
};

export const session = { defaultSession: { resolveProxy: async () => seen.systemProxy } };

export const shell = { openExternal: async (url) => void seen.opened.push(url) };

/**
 * As on Linux: it starts to watch for `shutdown` listeners only while its first listener is being added, and that
 * one is not counted yet.
 */
export const powerMonitor = Object.assign(new EventEmitter(), {
  delaysShutdown: false,
  restart() {
    powerMonitor.removeAllListeners().delaysShutdown = false;
    powerMonitor.once('newListener', () =>
      powerMonitor.on('newListener', (name) => (powerMonitor.delaysShutdown ||= name === 'shutdown')),
    );
  },
});

let blockers = 0;
export const powerSaveBlocker = {
  start(kind: string) {
    seen.blockers.set(blockers, kind);
    return blockers++;
  },
  stop: (id: number) => seen.blockers.delete(id),
};
