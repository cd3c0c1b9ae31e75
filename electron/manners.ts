import { app, type BrowserWindow, dialog, type Event, Notification, powerMonitor } from 'electron';
import type { Job } from '../core/job/job.ts';
import type { ServedStation } from '../service/http/server.ts';
import { raise } from './window.ts';
import { noticeOf, progressOf, quitWarning } from './workload.ts';

const QUIT = 1;

/** Taskbar progress, and a notification when the work ends. */
export function showWork(window: BrowserWindow, served: ServedStation): void {
  /** The jobs since the bench was last idle. */
  const batch = new Set<Job>();
  let shown = -1;
  /** Kept, because a notification that is collected loses its listener. */
  let notification: Notification | undefined;

  const stop = served.changed.on(() => {
    const { jobs } = served.station;
    for (const job of jobs) batch.add(job);
    const progress = progressOf([...batch]);
    if (progress !== shown) window.setProgressBar((shown = progress));

    if (jobs.length > 0 || batch.size === 0) return;
    const { title, body } = noticeOf([...batch]);
    batch.clear();
    if (!Notification.isSupported()) return;
    notification?.close();
    notification = new Notification({ title: served.practice ? `Practice: ${title}` : title, body });
    notification.on('click', () => raise(window)).show();
  });
  window.on('closed', stop);
}

/** Closing the window quits, on macOS too. Either waits until each phone has been left safe. */
export function askBeforeQuitting(window: BrowserWindow, served: ServedStation): void {
  let isAsking = false;
  let closing: Promise<void> | undefined;
  let isClosed = false;

  async function close(): Promise<void> {
    await Promise.allSettled([served[Symbol.asyncDispose]()]);
    isClosed = true;
    app.quit();
  }

  async function mayQuit(): Promise<boolean> {
    const warning = quitWarning(served.station.jobs.length, served.line?.state === 'armed');
    if (!warning) return true;
    raise(window);
    // Not the synchronous dialog, which would stall every push while it is up.
    const { response } = await dialog.showMessageBox(window, {
      ...warning,
      type: 'warning',
      buttons: ['Keep working', 'Quit anyway'],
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
  // Windows sends no `before-quit` at a shutdown. The second event is for Linux and macOS.
  window.on('query-session-end', closeForShutdown);
  powerMonitor.on('shutdown', closeForShutdown);
}
