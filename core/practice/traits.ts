import * as z from 'zod';
import { KiB } from '../limits.ts';
import { msg } from '../text/message.ts';
import type { HandsetTraits } from './handset-traits.ts';

export const FAULTS = {
  'low-battery': msg('Its battery is at 5%'),
  'small-cache': msg('Its cache is too small for any update'),
  'closed-cache': msg('Files can be copied only in recovery mode'),
  'failing-upgrader': msg('Its next installation fails'),
  'wrong-recovery': msg('It has a third-party recovery'),
  'unmountable-data': msg('Its recovery cannot mount the data'),
  'stuck-file': msg('One of its files cannot be deleted'),
  'no-recovery-adb': msg('Its recovery has no adb'),
  'ignores-reboot': msg('It ignores a request to restart'),
  unauthorized: msg('It has not allowed this computer'),
  'locked-bootloader': msg('Its bootloader is locked'),
} as const;

export type Fault = keyof typeof FAULTS;

export const FAULT_TRAITS: Record<Fault, Partial<HandsetTraits>> = {
  'low-battery': { battery: 5 },
  'small-cache': { cacheBytes: 100 * KiB },
  'closed-cache': { cacheWritable: false },
  'failing-upgrader': { failsOnce: true },
  'wrong-recovery': { ubuntuRecovery: false },
  'unmountable-data': { dataMounts: false },
  'stuck-file': { undeletable: ['.force-ssh'] },
  'no-recovery-adb': { recoveryAdb: 'none' },
  'ignores-reboot': { ignoresReboot: true },
  unauthorized: { authorised: false },
  'locked-bootloader': { unlocked: false },
};

/** How a practice phone starts out. */
export const traitsSchema = z.strictObject({
  /** Default: the bench's first model. */
  model: z
    .string()
    .regex(/^[\w.+-]{1,50}$/)
    .optional(),
  /** A build of `stable`, or 0 for a blank phone in recovery. Default: 1. */
  build: z.int().min(0).max(3).optional(),
  /** A phone before its first install, and the mode that it starts in. It then has no `build`. */
  android: z.enum(['booted', 'bootloader']).optional(),
  fault: z.enum(Object.keys(FAULTS) as Fault[]).optional(),
});

export type Traits = z.infer<typeof traitsSchema>;

/** How slow the simulated world is. Zeros make it as fast as the computer. */
export interface Pace {
  readonly msPerKiB: number;
  readonly bootMs: number;
  readonly commandMs: number;
}

/** Slow enough to watch. */
export const LIFELIKE: Pace = { msPerKiB: 8, bootMs: 900, commandMs: 220 };
