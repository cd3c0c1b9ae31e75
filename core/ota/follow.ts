import { SlipwayError } from '../errors.ts';
import type { JobContext, JobKind } from '../job/context.ts';
import type { Job } from '../job/job.ts';
import { isHeldByJob } from '../job/phone-lock.ts';
import type { JobServices } from '../job/runner.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { Result } from '../ledger/record.ts';
import type { Order } from '../order/order.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import { takeOver } from './earlier-run.ts';
import { expectationOfRun } from './evidence.ts';
import { rollBack } from './roll-back.ts';

/**
 * Starts a job that follows the run under way on a phone that no job holds. It gives the phone no work of its own.
 * A run that a job of this process has given up, as with Stop watching, is left alone.
 */
export function followRun({ stores, runner }: JobServices, phone: Phone, reading: Reading): Job | undefined {
  const known = stores.phoneRecords.get(phone);
  const { attachment } = phone;
  if (!reading.upgrader.running || runner.closing.aborted) return undefined;
  if (!attachment || runner.on(attachment) || isHeldByJob(stores.locks, phone)) return undefined;
  const expected = expectationOfRun(known, reading);
  if (runner.hasGivenUp(expected.job)) return undefined;
  const earlier = known.unfinished?.find(({ key }) => key === expected.job);
  const outcome = earlier ? expected.outcome : expected.updates ? 'updated' : 'reset';
  const kind: JobKind<Order> = {
    stages: ['applying', 'confirming'],
    onlyWatches: true,
    run: (_phone, _order, job) => watchToEnd(phone, reading, { ...expected, outcome }, job),
    rollBack,
  };
  return runner.launch(kind, phone, earlier?.order ?? orderOf(expected), {
    batch: earlier?.batch ?? undefined,
  });
}

async function watchToEnd(
  phone: Phone,
  reading: Reading,
  expected: Expectation,
  job: JobContext,
): Promise<Result> {
  job.note({ model: job.known.device ?? reading.product ?? null });
  job.report.warn(msg('Recovery was already at work on this phone. Slipway follows it to its end.'));
  const { result } = await takeOver(phone, reading, expected, job);
  if (expected.outcome) return result;
  throw new SlipwayError('interrupted', msg('Recovery has finished, but this job has more steps.'));
}

/** For a command file that another program wrote. */
function orderOf({ updates, wipe }: Expectation): Order {
  return updates ? { kind: 'update', ...(wipe && { wipe }) } : { kind: 'factory-reset' };
}
