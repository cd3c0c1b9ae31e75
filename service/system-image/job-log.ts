import type { Job } from '../../core/job/job.ts';
import type { Log } from './log.ts';

export function logJob(log: Log, { serial, progress, ended }: Job): void {
  const begun = new Set<unknown>();
  progress.progressed.on(({ stage, done, total }) => {
    const entry = progress.timeline.findLast((entry) => entry.stage === stage);
    if (!begun.has(entry)) log.write('info', `${serial}: ${stage}`);
    if (done !== undefined) log.write('debug', `${serial}: ${stage}, ${done} of ${total} bytes`);
    begun.add(entry);
  });
  progress.asked.on(({ title, instruction }) => log.write('warning', `${serial}: ${title}. ${instruction}`));
  progress.warned.on((warning) => log.write('warning', `${serial}: ${warning}`));
  void ended.then(({ outcome, build, error }) => {
    if (error) log.write('error', `${serial}: ${error.message} [${error.code}]`);
    else log.write('info', `${serial}: ${outcome}, build ${build ?? 'unknown'}`);
  });
}
