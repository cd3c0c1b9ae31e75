import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { app, dialog, Menu, session } from 'electron';
import { problemOf } from '../core/errors.ts';
import { followSystemProxy } from '../core/repository/proxy.ts';
import { openStation } from '../core/station/open.ts';
import { withEnvironment } from '../core/config/options.ts';
import { findHome } from '../core/store/home.ts';
import { english } from '../core/text/message.ts';
import { type Launch, LAUNCH_VARIABLE, WINDOW_IS_OPEN } from '../service/desktop/launch.ts';
import { serveStation } from '../service/http/server.ts';
import { followLanguage, type Say } from './language.ts';
import { menuFor } from './menu.ts';
import { searchPath } from './platform.ts';
import { blockSleep } from './power.ts';
import { askBeforeQuitting } from './quit.ts';
import { showWork } from './show-work.ts';
import { runInstallerStep } from './squirrel.ts';
import { createWindow, raise } from './window.ts';

/** All that precedes its first `await` happens before Electron is ready, as it must. */
export async function start(): Promise<void> {
  const given = process.env[LAUNCH_VARIABLE];
  // Hooks and adb inherit this environment.
  delete process.env[LAUNCH_VARIABLE];
  process.env.PATH = searchPath(process.platform, process.env.PATH);
  try {
    if (runInstallerStep(process.argv, process.execPath)) return app.exit(0);
    const launch = given ? (JSON.parse(given) as Launch) : { options: {}, practice: false };
    if (!isFirstInstance(launch)) return app.exit(0);
    app.enableSandbox();
    await run(launch);
    if (given) process.stdout.write(`${WINDOW_IS_OPEN}\n`);
  } catch (error) {
    const { title, message, remedy } = problemOf(error);
    // The command reports it, and falls back to the browser.
    if (given) process.stderr.write(`${message}\n`);
    else dialog.showErrorBox(title, `${message}\n\n${remedy}`);
    app.exit(1);
  }
}

/** Electron's lock is on its folder. Whoever asks for practice, or another home, must not get this bench. */
function isFirstInstance({ options, practice }: Launch): boolean {
  const folder = join(findHome(withEnvironment(options).home).data, practice ? 'practice-window' : 'window');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  app.setPath('userData', folder);
  return app.requestSingleInstanceLock();
}

function setMenu(say: Say): void {
  Menu.setApplicationMenu(Menu.buildFromTemplate(menuFor(process.platform, app.isPackaged, say)));
}

async function run({ options, practice }: Launch): Promise<void> {
  await app.whenReady();
  followSystemProxy((url) => session.defaultSession.resolveProxy(url));
  await using opening = new AsyncDisposableStack();
  const served = opening.use(await serveStation({ open: () => openStation(options), practice }));
  setMenu(english);
  const window = createWindow(served.url);
  app.on('second-instance', () => raise(window));
  const say = followLanguage(window.webContents, setMenu);
  showWork(window, served, say);
  blockSleep(window, served);
  askBeforeQuitting(window, served, say);
  await window.loadURL(served.url);
  opening.move();
}
