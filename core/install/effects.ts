import { hasCode } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { Phone } from '../phone/phone.ts';
import type { PhoneAction } from './actions.ts';

/**
 * `image` changes a part that is beside the root file system, such as the kernel. `wipe` leaves the data wiped once it
 * has ended well. After `anything`, nobody can tell.
 */
export type Effect = 'none' | 'image' | 'system' | 'wipe' | 'data' | 'anything';

const HARMLESS_PROGRAMS = ['mount', 'umount', 'mkdir', 'sync'];

export function effectOf(action: PhoneAction): Effect {
  if (action.verb === 'shell') return HARMLESS_PROGRAMS.includes(action.words[0] ?? '') ? 'none' : 'anything';
  if (action.verb === 'set-active' || action.verb === 'wipe-super' || action.verb === 'sideload')
    return 'system';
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
  const before = job.known;
  const system = effect === 'system' || effect === 'anything';
  job.signal.throwIfAborted();
  const data = effect === 'wipe' || effect === 'data' || effect === 'anything';
  await job.learn(effect === 'image' ? { type: 'image-began' } : { type: 'write-began', system, data });
  try {
    await change();
    if (effect === 'wipe') await job.learn({ type: 'wiped' });
  } catch (error) {
    // These refusals come before the bootloader writes anything.
    if (hasCode(error, 'locked-bootloader', 'low-battery'))
      await job.learn({ type: 'write-refused', before });
    throw error;
  } finally {
    if (effect !== 'image') phone.expectNewSystem();
  }
}
