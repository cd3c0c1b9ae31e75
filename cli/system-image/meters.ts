import { totalSize } from '../../core/repository/image-index.ts';
import type { Job } from '../../core/job/job.ts';
import type { Log } from '../../service/system-image/log.ts';
import { toSafeJson } from '../terminal/output.ts';

/** With Python's spacing, since some scripts match the text. */
export function printJson(fields: Record<string, string | number>): void {
  const pairs = Object.entries(fields).map(([key, value]) => `"${key}": ${toSafeJson(value)}`);
  process.stdout.write(`{${pairs.join(', ')}}\n`);
}

/** Shows a job's download on the meters of --progress, until the job ends. */
export async function showDownload(job: Job, meters: readonly string[], log: Log): Promise<void> {
  let shown = false;
  const show = (now: number, total: number): void => {
    shown = true;
    if (meters.includes('dots')) process.stderr.write('.');
    if (meters.includes('logfile')) log.write('info', `received: ${now} of ${total} bytes`);
    if (meters.includes('json')) printJson({ type: 'progress', now, total });
  };
  job.progress.progressed.on(
    ({ stage, done = 0, total = 0 }) => stage === 'downloading' && show(done, total),
  );
  const { files } = await job.ended;
  // The cache had every file, and a script may still wait for its meter to fill.
  if (!shown && files.length > 0) show(totalSize(files), totalSize(files));
  if (shown && meters.includes('dots')) process.stderr.write('\n');
}
