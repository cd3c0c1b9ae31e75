import type { JobContext } from '../job/context.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { Result } from '../ledger/record.ts';
import { type UpdateOrder } from '../order/order.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import { JobServer } from '../ota/job-server.ts';
import { commitWork } from '../ota/passes.ts';
import { Planner } from '../ota/planner.ts';
import { readChanges } from '../provision/setup.ts';
import { checkUnattended } from './by-command-file.ts';
import { applyWithData } from './with-data.ts';

/** Brings one phone to the build that its order names. */
export async function update(phone: Phone, order: UpdateOrder, job: JobContext): Promise<Result> {
  const planner = new Planner(await JobServer.open(order, job), order, job);
  const work = { order, planner, changes: await readChanges(order) };
  if (!order.noApply) return applyWithData(phone, work, job);
  await checkUnattended(phone, work.changes, job);
  const committed = await commitWork(phone, work, job);
  return 'result' in committed ? committed.result : leaveStaged(committed.expected, order, job);
}

/** Throws where the server has no path for this order. It changes nothing. */
export async function checkPath(
  phone: Phone,
  reading: Reading,
  order: UpdateOrder,
  job: JobContext,
): Promise<void> {
  await new Planner(await JobServer.open(order, job), order, job).plan(phone, reading);
}

async function leaveStaged(expected: Expectation, order: UpdateOrder, job: JobContext): Promise<Result> {
  const { target, from, wipe, more } = expected;
  await job.learn({ type: 'commands-wait' });
  const values = { build: String(job.record.target) };
  const later = order.wipe
    ? msg(
        'Build {build} needs more reboots, and the wipe comes with the last. Run again after this one.',
        values,
      )
    : msg('Build {build} needs more reboots. Run again after this one.', values);
  const note = more
    ? later
    : wipe && msg('A wipe is set on this phone. It will run the next time recovery starts.');
  return {
    outcome: 'staged',
    build: target ?? from ?? null,
    confirmed: false,
    ...(note && worded({ note })),
  };
}
