import { SlipwayError } from '../errors.ts';
import type { Job } from '../job/job.ts';
import { fieldsSchema } from '../ledger/fields.ts';
import type { Fields, JobRecord, Outcome } from '../ledger/record.ts';
import type { Order } from '../order/order.ts';
import { startOne } from '../proposal/start.ts';
import type { Station } from '../station/station.ts';
import { validate } from '../text/validate.ts';
import type { RunWatch } from './order-types.ts';
import type { InstallProgress, Result, Watch } from './types.ts';

type ResultOf<O> = Omit<Result, 'outcome'> & { outcome: O };

export async function run<O extends Outcome>(
  station: Station,
  serial: string,
  { fields, ...order }: Order & { readonly fields?: Fields },
  outcomes: readonly O[],
  { signal, ...watch }: Watch<InstallProgress>,
): Promise<ResultOf<O>> {
  const job = await startOne(station, serial, order, {
    fields: validate(fields, fieldsSchema.optional(), 'The fields'),
    signal,
    onJob: (job) => follow(job, watch),
  });
  return resultOf(await job.ended, outcomes);
}

/** For a watch over several phones. */
export function followNamed(job: Job, { onProgress, onAttention }: RunWatch): void {
  follow(job, {
    onProgress: (progress) => onProgress?.({ serial: job.serial, ...progress }),
    onAttention: (attention) => onAttention?.({ serial: job.serial, ...attention }),
  });
}

function follow(job: Job, { onProgress, onAttention }: Watch<InstallProgress>): void {
  const tell = ({ stage, done, total, partition }: InstallProgress): void =>
    onProgress?.({ stage, done, total, ...(partition && { partition }) });
  // The first stage may have begun already.
  job.progress.running.forEach(tell);
  job.progress.progressed.on(tell);
  job.progress.asked.on(({ title, instruction, needsResume }) =>
    onAttention?.({ title, instruction, ...(needsResume && { resume: () => job.setPaused(false) }) }),
  );
}

export function resultOf<O extends Outcome>(record: JobRecord, outcomes: readonly O[]): ResultOf<O> {
  const { serial, order, build, confirmed, system, data, error } = record;
  const { wipe, backup, fields, check, failedHooks } = record;
  const outcome = outcomes.find((known) => known === record.outcome);
  if (!outcome)
    throw new SlipwayError('internal', `A job of the kind ${order.kind} ended as ${record.outcome}.`);
  return {
    serial,
    outcome,
    build,
    confirmed,
    system: system ?? 'unknown',
    data: data ?? 'unknown',
    error,
    wipe,
    backup,
    fields,
    check,
    failedHooks,
  };
}
