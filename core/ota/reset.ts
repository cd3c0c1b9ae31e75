import type { JobContext } from '../job/context.ts';
import type { Result } from '../ledger/record.ts';
import type { ResetOrder } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { rebootAndConfirm } from './apply.ts';
import { commit } from './commit.ts';
import { identify } from './identify.ts';
import { prepare } from './prepare.ts';
import { stage } from './stage.ts';

/** Deletes the owner's data. It needs no server. */
export async function reset(phone: Phone, _order: ResetOrder, job: JobContext): Promise<Result> {
  for (;;) {
    if (job.state.applied) return job.state.applied.result;
    const reading = await identify(phone, job);
    const ready = reading && (await prepare(phone, reading, undefined, job));
    if (!ready) continue;
    const expected = await commit(phone, ready, await stage(phone, ready, job), job);
    await rebootAndConfirm(phone, ready.reading, expected, job);
  }
}
