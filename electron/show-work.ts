import { type BrowserWindow, Notification } from 'electron';
import type { Job } from '../core/job/job.ts';
import { msg } from '../core/text/message.ts';
import type { ServedStation } from '../service/http/server.ts';
import type { Say } from './language.ts';
import { raise } from './window.ts';
import { noticeOf, progressOf } from './workload.ts';

/** Progress in the taskbar, and a notification when the work ends. */
export function showWork(window: BrowserWindow, served: ServedStation, say: Say): void {
  /** The jobs since the bench was last idle. */
  const batch = new Set<Job>();
  let shown = -1;
  /** Kept, because a notification that is collected loses its listener. */
  let notification: Notification | undefined;

  const stop = served.changed.on(() => {
    const { jobs } = served.station;
    for (const job of jobs) batch.add(job);
    const progress = progressOf([...batch]);
    if (progress !== shown) showProgress(window, (shown = progress));

    if (jobs.length > 0 || batch.size === 0) return;
    const { title, body } = noticeOf([...batch]);
    batch.clear();
    // macOS shows no notification for an app that is not signed. This needs no permission anywhere.
    if (!window.isFocused()) window.flashFrame(true);
    if (!Notification.isSupported()) return;
    notification?.close();
    notification = new Notification({
      title: say(served.practice ? msg('Practice: {title}', { title }) : title),
      body: say(body),
    });
    notification.on('click', () => raise(window)).show();
  });
  window.on('focus', () => window.flashFrame(false));
  window.on('closed', stop);
}

/** Also in the title, since on Linux the bar may show nowhere. */
function showProgress(window: BrowserWindow, progress: number): void {
  window.setProgressBar(progress);
  const title = window.webContents.getTitle();
  window.setTitle(progress < 0 ? title : `${Math.round(100 * progress)}% · ${title}`);
}
