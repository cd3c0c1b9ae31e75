import { app, type BrowserWindow, dialog, type Event, powerMonitor } from 'electron';
import { msg } from '../core/text/message.ts';
import type { ServedStation } from '../service/http/server.ts';
import type { Say } from './language.ts';
import { quitWarning } from './quit-warning.ts';
import { raise } from './window.ts';

const QUIT = 1;

/** Closing the window quits, on macOS too. Either waits until each phone has been left safe. */
export function askBeforeQuitting(window: BrowserWindow, served: ServedStation, say: Say): void {
  let isAsking = false;
  let closing: Promise<void> | undefined;
  let isClosed = false;

  async function close(): Promise<void> {
    await Promise.allSettled([served[Symbol.asyncDispose]()]);
    isClosed = true;
    app.quit();
  }

  async function mayQuit(): Promise<boolean> {
    const warning = quitWarning(served.station.jobs, served.line?.state === 'armed');
    if (!warning) return true;
    raise(window);
    // Not the synchronous dialog, which would stall every push while it is up.
    const { response } = await dialog.showMessageBox(window, {
      message: say(warning.message),
      detail: warning.details.map(say).join('\n\n'),
      type: 'warning',
      buttons: [say(msg('Keep working')), say(msg('Quit anyway'))],
      defaultId: 0,
      cancelId: 0,
    });
    return response === QUIT;
  }

  function askThenClose(event: Event): void {
    if (isClosed) return;
    event.preventDefault();
    if (isAsking || closing) return;
    isAsking = true;
    void mayQuit().then((may) => {
      isAsking = false;
      if (may) closing ??= close();
    });
  }

  /** The system waits only some seconds, and hides any dialog. Electron's types omit powerMonitor's event. */
  function closeForShutdown(event?: Pick<Event, 'preventDefault'>): void {
    if (isClosed) return;
    event?.preventDefault();
    closing ??= close();
  }

  window.on('close', askThenClose);
  app.on('before-quit', askThenClose);
  // Windows sends no `before-quit` at a shutdown.
  window.on('query-session-end', closeForShutdown);
  // On Linux, Electron overlooks a `shutdown` listener that is powerMonitor's first listener of any kind.
  powerMonitor.on('resume', () => {});
  powerMonitor.on('shutdown', closeForShutdown);
}
