import { app, type BrowserWindow, dialog, type Event, Notification, powerSaveBlocker } from 'electron';
import type { Job } from '../core/job/job.ts';
import type { ServedStation } from '../service/http/server.ts';
import { raise } from './window.ts';
import { noticeOf, progressOf, quitWarning } from './workload.ts';

const QUIT = 1;

/** Taskbar progress, no sleep while working, and a notification when the work ends. */
export function showWork(window: BrowserWindow, served: ServedStation): void {
  /** The jobs since the bench was last idle. */
  const batch = new Set<Job>();
  let shown = -1;
  let blocker: number | undefined;
  /** Kept, because a notification that is collected loses its listener. */
  let notification: Notification | undefined;

  const stop = served.changed.on(() => {
    const { jobs, cache } = served.station;
    for (const job of jobs) batch.add(job);
    const progress = progressOf([...batch]);
    if (progress !== shown) window.setProgressBar((shown = progress));

    const working =
      jobs.length > 0 || served.line?.state === 'armed' || cache.downloads().some(({ paused }) => !paused);
    if (working) blocker ??= powerSaveBlocker.start('prevent-app-suspension');
    else if (blocker !== undefined) {
      powerSaveBlocker.stop(blocker);
      blocker = undefined;
    }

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
  let state: 'open' | 'leaving' | 'closed' = 'open';

  async function leave(): Promise<void> {
    const warning = quitWarning(served.station.jobs.length, served.line?.state === 'armed');
    if (warning) {
      raise(window);
      // Not the synchronous dialog, which would stall every push while it is up.
      const { response } = await dialog.showMessageBox(window, {
        ...warning,
        type: 'warning',
        buttons: ['Keep working', 'Quit anyway'],
        defaultId: 0,
        cancelId: 0,
      });
      if (response !== QUIT) return void (state = 'open');
    }
    await Promise.allSettled([served[Symbol.asyncDispose]()]);
    state = 'closed';
    app.quit();
  }

  function hold(event: Event): void {
    if (state === 'closed') return;
    event.preventDefault();
    if (state === 'leaving') return;
    state = 'leaving';
    void leave();
  }

  window.on('close', hold);
  app.on('before-quit', hold);
}
