import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { Result } from '../ledger/record.ts';
import { dataChangesOf, type ResetOrder } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import { applyWork } from './passes.ts';

/** Deletes the owner's data. It needs no server. */
export async function reset(phone: Phone, order: ResetOrder, job: JobContext): Promise<Result> {
  const result = await applyWork(phone, { order, changes: dataChangesOf(order) }, job);
  requireWholeSystem(job);
  return result;
}

/** A wipe does not mend a half-written system, and a phone that cannot start has not passed. */
function requireWholeSystem({ known }: JobContext): void {
  if (!known.needsFullImage) return;
  throw new SlipwayError('does-not-start', msg('An earlier job left the system of this phone incomplete.'), {
    remedy: remedyFor('does-not-start', 'incomplete'),
  });
}
