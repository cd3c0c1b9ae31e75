import type { JobContext } from '../job/context.ts';
import type { Result } from '../ledger/record.ts';
import type { ResetOrder } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { readChanges } from '../provision/setup.ts';
import { changeDataAlone } from './with-data.ts';

/** Deletes the owner's data. It needs no server. */
export async function reset(phone: Phone, order: ResetOrder, job: JobContext): Promise<Result> {
  return changeDataAlone(phone, { order, changes: await readChanges(order) }, job);
}
