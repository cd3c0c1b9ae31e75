import type { JobContext } from '../job/context.ts';
import type { Result } from '../ledger/record.ts';
import type { ProvisionOrder } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { readChanges } from '../provision/setup.ts';
import { changeDataAlone } from './with-data.ts';

/** Sets a phone up for remote use, and keeps its system and its data. */
export async function provision(phone: Phone, order: ProvisionOrder, job: JobContext): Promise<Result> {
  return changeDataAlone(phone, { order, changes: await readChanges(order), outcome: 'provisioned' }, job);
}
