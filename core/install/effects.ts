import { hasCode } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { Phone } from '../phone/phone.ts';
import type { PhoneAction } from './actions.ts';

/** `wipe` leaves the data wiped once it has ended well. After `anything`, nobody can tell. */
export type Effect = 'none' | 'system' | 'wipe' | 'data' | 'anything';

const HARMLESS_PROGRAMS = ['mount', 'umount', 'mkdir', 'sync'];

export function effectOf(action: PhoneAction): Effect {
  if (action.verb === 'shell') return HARMLESS_PROGRAMS.includes(action.words[0] ?? '') ? 'none' : 'anything';
  if (action.verb === 'set-active' || action.verb === 'wipe-super') return 'system';
  if (!('partition' in action) || action.partition === 'cache') return 'none';
  if (/^(user)?data$/i.test(action.partition)) return 'wipe';
  // It holds the key to the data.
  return action.partition === 'metadata' ? 'data' : 'system';
}

/** Runs a change to the phone. What it may leave is in the ledger before it begins. */
export async function withEffect(
  phone: Phone,
  job: JobContext,
  effect: Effect,
  change: () => Promise<void>,
): Promise<void> {
  const { system, data } = job.record;
  const changesSystem = effect === 'system' || effect === 'anything';
  const changesData = effect !== 'none' && effect !== 'system' && data !== 'wiped';
  job.signal.throwIfAborted();
  job.note({ system: changesSystem ? 'unknown' : system, data: changesData ? 'unknown' : data });
  if (changesData) job.noteState({ touchedData: true });
  if (job.record.system !== system || job.record.data !== data)
    await job.stores.ledger.history.save(job.record);
  // Once the phone has commands, its record holds what they should lead to.
  if (changesSystem && !job.state.committed) job.stores.phoneRecords.renew(phone);
  try {
    await change();
    if (effect === 'wipe') job.note({ data: 'wiped' });
  } catch (error) {
    // These refusals come before the bootloader writes anything.
    if (hasCode(error, 'locked-bootloader', 'low-battery')) {
      job.note({ system, data });
      if (changesSystem && system === 'old') job.stores.phoneRecords.update(phone, { needsFullImage: false });
    }
    throw error;
  } finally {
    phone.expectNewSystem();
  }
}
