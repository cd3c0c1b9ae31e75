import { SlipwayError } from '../../core/errors.ts';
import { waitsForUnmetered } from '../../core/monitor/auto-download.ts';
import type { Job } from '../../core/job/job.ts';
import { CONSENT_WORD, type ResetOrder } from '../../core/order/order.ts';
import { Phone } from '../../core/phone/phone.ts';
import { formatBytes } from '../../core/text/units.ts';
import { refusalOf, start, startOne } from '../../core/proposal/start.ts';
import { logJob } from '../../service/system-image/job-log.ts';
import { noOnlyPhone } from '../../service/system-image/reading.ts';
import { askAbout } from '../actions/jobs.ts';
import { EXIT } from '../interrupts.ts';
import { reportJobs } from '../terminal/job-reports.ts';
import { planFor, type Target, UP_TO_DATE } from './looks.ts';
import { printJson, showDownload } from './meters.ts';

export interface JobFlags {
  readonly apply: boolean;
  readonly overrideGsm?: boolean;
  readonly progress?: string[];
  readonly yes?: boolean;
}

export async function update(target: Target, { apply, overrideGsm, progress }: JobFlags): Promise<number> {
  const { station, choice } = target;
  const serial = serialOf(target);
  if (!overrideGsm && (await waitsForUnmetered(station.stores.settings))) {
    const bytes = station.cache.missingBytes((await planFor(target)).images.flatMap(({ files }) => files));
    if (bytes > 0) {
      throw new SlipwayError('metered', `The update needs ${formatBytes(bytes)} over a metered connection.`);
    }
  }
  const order = { kind: 'update', ...choice, ...(!apply && { noApply: true }) } as const;
  return runJob(target, (signal) => startOne(station, serial, order, { signal }), progress);
}

export async function reset(target: Target, kind: ResetOrder['kind'], flags: JobFlags): Promise<number> {
  const { call, station } = target;
  const serial = serialOf(target);
  if (flags.yes)
    return runJob(target, (signal) => startOne(station, serial, { kind }, { signal }), flags.progress);
  const phones = [new Phone(station.phones, serial)];
  const agreed = await askAbout(call, station, { order: { kind }, phones, selection: 'one' });
  const begin = async (signal: AbortSignal): Promise<Job> => {
    const { jobs, skipped } = await start(station, agreed, CONSENT_WORD, { signal });
    if (jobs[0]) return jobs[0];
    throw refusalOf(skipped);
  };
  return runJob(target, begin, flags.progress);
}

function serialOf({ serial, station }: Target): string {
  if (serial === undefined) throw noOnlyPhone(station.phones);
  return serial;
}

async function runJob(
  { call, log, station }: Target,
  begin: (signal: AbortSignal) => Promise<Job>,
  meters: readonly string[] = [],
): Promise<number> {
  const { out, signal } = call;
  signal.throwIfAborted();
  using _records = out.json ? await reportJobs(call, station) : undefined;
  const job = await begin(signal);
  logJob(log, job);
  // Stdout is for what scripts parse.
  job.progress.asked.on(({ title, instruction }) => out.note(`${title}. ${instruction}`));
  job.progress.warned.on((warning) => out.note(`warning: ${warning}`));
  await showDownload(job, meters, log);

  const { outcome, error, note } = job.record;
  const forMachine = meters.includes('json');
  if (error && forMachine) printJson({ type: 'error', msg: error.message });
  if (error) out.problem(error);
  else if (outcome !== 'up-to-date' && note) out.note(note);
  else if (outcome === 'up-to-date' && !forMachine) out.line(UP_TO_DATE);
  return error ? EXIT.failed : EXIT.ok;
}
