import { join } from 'node:path';
import { app, BrowserWindow, shell, type WebContents } from 'electron';
import { VERSION } from '../core/version.ts';
import { mayNavigate, mayOpen, mayUse } from './policy.ts';

export function createWindow(url: string): BrowserWindow {
  const icon = join(app.getAppPath(), 'assets', 'icons', 'icon.png');
  app.setAboutPanelOptions({ applicationName: 'Slipway', applicationVersion: VERSION, iconPath: icon });
  const window = new BrowserWindow({
    title: 'Slipway',
    icon,
    width: 1280,
    height: 800,
    minWidth: 720,
    minHeight: 480,
    // Electron keeps the size and place under this name, and fits them to the displays that there are.
    name: 'bench',
    windowStatePersistence: true,
    webPreferences: {
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      preload: join(app.getAppPath(), 'dist', 'preload.cjs'),
      // The spell checker would fetch dictionaries from the internet.
      spellcheck: false,
    },
  });
  confine(window.webContents, url);
  reloadAfterCrash(window.webContents, url);
  return window;
}

export function raise(window: BrowserWindow): void {
  if (window.isMinimized()) window.restore();
  window.show();
}

/** Downloads are left to Electron, which asks where to save each; printing needs no permission. */
function confine(contents: WebContents, url: string): void {
  const { session } = contents;
  contents.setWindowOpenHandler(({ url: target }) => {
    if (mayOpen(target)) shell.openExternal(target).catch(() => {});
    return { action: 'deny' };
  });
  contents.on('will-navigate', (event) => mayNavigate(url, event.url) || event.preventDefault());
  session.setPermissionCheckHandler((_contents, permission) => mayUse(permission));
  session.setPermissionRequestHandler((_contents, permission, answer) => answer(mayUse(permission)));
}

/** Jobs run in this process, so they outlive the page. One that never loads is not tried again. */
function reloadAfterCrash(contents: WebContents, url: string): void {
  let loaded = false;
  contents.on('did-finish-load', () => (loaded = true));
  contents.on('render-process-gone', (_event, { reason }) => {
    // Not from within the event: Electron is still tearing the old page down.
    if (loaded && reason !== 'clean-exit')
      setImmediate(() => void Promise.allSettled([contents.loadURL(url)]));
    loaded = false;
  });
}
