import * as z from 'zod';
import type { DataChanges } from './flags.ts';
import { POLICIES } from './policy.ts';

const name = z.string().trim().min(1).max(200);
const build = z.int().min(0);

/** Which images to install. What is left out is taken from the phone and the settings. */
export const pathSchema = z.object({
  channel: name.optional(),
  device: name.optional(),
  /** The build to start from, in place of the phone's own. */
  build: build.optional(),
  filter: z.enum(['full', 'delta']).optional(),
  maximage: build.optional(),
  /** The phase, in place of the phone's own. */
  percentage: z.int().min(0).max(100).optional(),
  policy: z.enum(POLICIES).optional(),
  /** An exact build, older ones too. -1 is the one before the newest. */
  revision: z.int().min(-1).optional(),
  /** Go to the next release that has the phone's model and track. */
  upgrade: z.boolean().optional(),
  allowStaleIndex: z.boolean().optional(),
});

const recoveryShape = {
  developerMode: z.boolean().optional(),
  mtp: z.boolean().optional(),
  adbOnlock: z.boolean().optional(),
  password: z
    .string()
    .regex(
      /^[A-Za-z0-9._+@%,:=/-]{1,128}$/,
      "recovery's shell takes only letters, digits and . _ + @ % , : = / -",
    )
    .optional(),
  ignoreBattery: z.boolean().optional(),
  /** Stage from recovery even where the booted system would do. */
  fromRecovery: z.boolean().optional(),
};

export const updateSchema = z
  .strictObject({
    kind: z.literal('update'),
    ...pathSchema.shape,
    ...recoveryShape,
    wipe: z.boolean().optional(),
    /** Stage and commit, but do not reboot. */
    noApply: z.boolean().optional(),
    deviceTarball: z.string().min(1).optional(),
    customTarball: z.string().min(1).optional(),
    /** Install what the phone cannot verify, where its recovery skips verification. */
    acceptUnverified: z.boolean().optional(),
    /** Install an image that is larger than the system partition, where recovery grows that. */
    ignoreSystemSize: z.boolean().optional(),
  })
  .refine(({ wipe, adbOnlock, password }) => wipe || !(adbOnlock || password), {
    message: 'recovery sets a password or adb on the lock screen only after a wipe',
  });

const resetSchema = z.strictObject({ kind: z.enum(['factory-reset', 'production-reset']), ...recoveryShape });

/** What a job is to do. */
export const orderSchema = z.discriminatedUnion('kind', [updateSchema, resetSchema]);

export type PathChoice = z.infer<typeof pathSchema>;
export type UpdateOrder = z.infer<typeof updateSchema>;
export type ResetOrder = z.infer<typeof resetSchema>;
export type Order = UpdateOrder | ResetOrder;

/** What a person types to consent to a wipe, having been told `WIPE_WARNING`. */
export const CONSENT_WORD = 'wipe';
export const WIPE_WARNING =
  "It deletes the owner's files, apps and settings, and cannot be undone. It is not a secure erase.";

/** Such an order needs a person's explicit consent before it is started. */
export function wipes(order: Order): boolean {
  return order.kind !== 'update' || order.wipe === true;
}

export function dataChangesOf(order: Order): DataChanges {
  const { developerMode, mtp, adbOnlock, password } = order;
  return {
    wipe: wipes(order),
    factoryWipe: order.kind === 'production-reset',
    developerMode,
    mtp,
    adbOnlock,
    password,
  };
}

/** Options that say how to get there, not what a phone ends up with. */
const MEANS = ['ignoreBattery', 'ignoreSystemSize', 'fromRecovery', 'allowStaleIndex', 'policy'];

/** The same for any two orders that leave a phone the same. */
export function goalOf(order: Order): string {
  const options = Object.entries(order).filter(([, value]) => value !== undefined && value !== false);
  return JSON.stringify(options.filter(([key]) => !MEANS.includes(key)).sort());
}

export const HIDDEN = '********';

/** The order as it may be shown and stored. */
export function withoutPassword<T extends Order>(order: T): T {
  return order.password ? { ...order, password: HIDDEN } : order;
}

export function describeOrder(order: Order): string {
  if (order.kind !== 'update') return order.kind === 'factory-reset' ? 'Factory reset' : 'Production reset';
  return `${order.wipe ? 'Wipe and update' : 'Update'}${order.channel ? ` on ${order.channel}` : ''}`;
}
