import { SlipwayError } from '../errors.ts';
import { install, preflight } from './install.ts';
import { dataChangesOf, type ResetOrder } from '../order/order.ts';
import type { Result } from '../ledger/record.ts';
import { resultOf } from './result.ts';
import type { Visit } from './visit.ts';

/** Deletes the owner's data. It needs no server. */
export async function reset(visit: Visit, order: ResetOrder): Promise<Result> {
  const changes = dataChangesOf(order);
  const identity = await visit.meet();
  const followed = visit.applied?.expected;
  // The same reset, begun by a run that was cut short.
  if (followed?.wipe && !followed.updates && followed.factoryWipe === changes.factoryWipe)
    return resultOf(visit);
  if (!identity) {
    throw new SlipwayError(
      'disconnected',
      'Recovery finished other work, and the phone no longer answers over adb.',
      {
        remedy: 'Start the phone in recovery, and run again.',
      },
    );
  }
  const result = await install(visit, await preflight(visit, identity), undefined, changes);
  return { ...result, build: result.build ?? identity.installed.build ?? null };
}
