import * as z from 'zod';
import { msg } from '../text/message.ts';
import { rule } from '../text/validate.ts';
import { otherSystemOf } from './kinds.ts';
import { hasSetup, isForProduction, type Order, wipes } from './order.ts';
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
  /** Go back to the channel and build that the phone had before its last update. */
  previous: z.boolean().optional(),
  allowStaleIndex: z.boolean().optional(),
});

const hostPath = z.string().min(1).max(4096);

const passphrase = z
  .string()
  .min(1, rule(msg('Enter the passphrase for the backup.')))
  .max(1000)
  .regex(
    /^(?!\*{8}$).*$/,
    rule(msg('The passphrase must be one line, and not the stars that a record shows.')),
  );

export const backupShape = {
  /** Default: the setting `backup_folder`. */
  backupFolder: hostPath.optional(),
  /** It encrypts the backup. */
  passphrase: passphrase.optional(),
  ignoreBattery: z.boolean().optional(),
};

export const setupShape = {
  /** From 20.04 on, it forces adb on at every start, and lets this computer in. */
  developerMode: z.boolean().optional(),
  /** Files of public keys. */
  sshKeys: z.array(hostPath).max(20).optional(),
  /** NetworkManager connection files. */
  wifi: z.array(hostPath).max(20).optional(),
  skipWizard: z.boolean().optional(),
};

export const recoveryShape = {
  /** Make a backup first. Where it is not whole, nothing else is done. */
  backup: z.boolean().optional(),
  ...backupShape,
  /** With a wipe: overwrite the whole data partition, and read it back. */
  erase: z.boolean().optional(),
  /** With a wipe: leave the phone switched off. */
  powerOff: z.boolean().optional(),
  /** With a wipe: start the system once with adb, read its build, run the check, and wipe again. */
  bootTest: z.boolean().optional(),
  ...setupShape,
  mtp: z.boolean().optional(),
  adbOnlock: z.boolean().optional(),
  password: z
    .string()
    .regex(
      /^[A-Za-z0-9._+@%,:=/-]{1,128}$/,
      rule(
        msg('The password may hold only letters, digits and the signs . _ + @ % , : = / - and no spaces.'),
      ),
    )
    .optional(),
  /** Stage from recovery even where the booted system would do. */
  fromRecovery: z.boolean().optional(),
};

const NEEDS_WIPE = rule(msg('Slipway erases a phone or switches it off only together with a wipe.'));

/** With a wipe: mark the phone as new from the factory. */
const production = z.boolean().optional();

export const updateSchema = z
  .strictObject({
    kind: z.literal('update'),
    ...pathSchema.shape,
    ...recoveryShape,
    wipe: z.boolean().optional(),
    production,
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
    message: rule(msg('Recovery sets a password or adb on the lock screen only after a wipe.')),
  })
  .refine(({ wipe, erase, powerOff }) => wipe || !(erase || powerOff), NEEDS_WIPE)
  .refine(
    ({ noApply, erase, powerOff }) => !noApply || !(erase || powerOff),
    rule(msg('An update that is only copied cannot erase the phone or switch it off.')),
  )
  .refine(
    ({ previous, channel, revision, maximage, upgrade }) =>
      !previous || (!upgrade && [channel, revision, maximage].every((value) => value === undefined)),
    rule(msg('To go back to the previous version, do not choose a channel, a build or an upgrade.')),
  );

export const resetSchema = z.strictObject({
  kind: z.enum(['factory-reset', 'production-reset']),
  ...recoveryShape,
});

/** A first install, by the model's recipe. */
export const installSchema = z
  .strictObject({
    kind: z.literal('install'),
    ...pathSchema.pick({ channel: true, device: true, revision: true, allowStaleIndex: true }).shape,
    ...recoveryShape,
    /** Another of the systems that the recipe offers, such as the maker's Android. Default: Ubuntu Touch. */
    os: name.optional(),
    /** A person has read and accepts that system's terms. */
    acceptTerms: z.boolean().optional(),
    /** Default: true. */
    wipe: z.boolean().optional(),
    production,
    /** The recipe's other options. What is left out takes the recipe's default. */
    options: z
      .record(name, z.union([z.boolean(), z.number(), z.string().max(200)]))
      .refine(
        (options) => !('wipe' in options || 'channel' in options),
        'wipe and channel are fields of the order',
      )
      .optional(),
    /** Unlock a locked bootloader, which wipes the phone. */
    unlock: z.boolean().optional(),
    /** The maker's code for one phone, where its bootloader asks for one. */
    unlockCode: z
      .string()
      .regex(/^\w{1,128}$/, rule(msg('The unlock code may hold only letters and digits.')))
      .optional(),
    /** Paths of the files that the recipe has a person download. */
    files: z.array(z.string().min(1).max(4096)).max(20).optional(),
    ignoreSystemSize: z.boolean().optional(),
  })
  .refine(({ wipe, erase, powerOff }) => wipe !== false || !(erase || powerOff), NEEDS_WIPE)
  .refine(({ wipe, adbOnlock, password, unlock }) => wipe !== false || !(adbOnlock || password || unlock), {
    path: ['wipe'],
    message: rule(
      msg('To unlock the bootloader, set a password or allow adb on the lock screen, you need the wipe.'),
    ),
  })
  .refine(
    (order) =>
      !otherSystemOf(order) ||
      !(
        order.revision !== undefined ||
        order.erase ||
        order.powerOff ||
        order.production ||
        order.bootTest ||
        hasSetup(order) ||
        order.developerMode ||
        order.mtp ||
        order.adbOnlock ||
        order.password
      ),
    {
      path: ['os'],
      message: rule(
        msg('A build, an erase and the settings for the phone can be chosen only for Ubuntu Touch.'),
      ),
    },
  );

export const flashSchema = z.strictObject({
  kind: z.literal('flash'),
  /** Each is a `NAME.img` for the partition `NAME`, or a folder of such images. */
  images: z.array(hostPath).min(1).max(50),
  ignoreBattery: z.boolean().optional(),
});

export const backupSchema = z.strictObject({
  kind: z.literal('backup'),
  ...backupShape,
  /** From the started phone, which can read encrypted folders. It has no apps and no system settings. */
  homeOnly: z.boolean().optional(),
});

export const restoreSchema = backupSchema
  .pick({ passphrase: true, ignoreBattery: true })
  .extend({ kind: z.literal('restore'), file: hostPath });

export const provisionSchema = z
  .strictObject({
    kind: z.literal('provision'),
    ...setupShape,
    /** Takes off forced adb, the rescue SSH server, and this computer's adb key. */
    removeForcedAdb: z.boolean().optional(),
    ignoreBattery: z.boolean().optional(),
  })
  .refine((order) => hasSetup(order) || order.developerMode || order.removeForcedAdb, {
    path: ['setup'],
    message: rule(msg('Choose at least one thing to set up on the phone.')),
  })
  .refine(({ developerMode, removeForcedAdb }) => !(developerMode && removeForcedAdb), {
    path: ['setup'],
    message: rule(msg('Developer mode cannot be turned on and off in the same job.')),
  });

/** What a job is to do. */
export const orderSchema: z.ZodType<Order> = z
  .discriminatedUnion('kind', [
    updateSchema,
    resetSchema,
    installSchema,
    flashSchema,
    backupSchema,
    restoreSchema,
    provisionSchema,
  ])
  .refine(
    (order: Order) => wipes(order) || !(order.bootTest || isForProduction(order)),
    rule(msg('A boot test and the factory mark go only together with a wipe.')),
  )
  .refine((order: Order) => !('noApply' in order && order.noApply && (order.bootTest || hasSetup(order))), {
    path: ['setup'],
    message: rule(msg('An update that is only copied cannot set the phone up or test its start.')),
  })
  .refine((order: Order) => order.backup || !needsBackupOption(order), {
    path: ['backup'],
    message: rule(msg('A folder or a passphrase is only for an order that makes a backup.')),
  });

function needsBackupOption({ kind, backupFolder, passphrase }: Order): boolean {
  return kind !== 'backup' && kind !== 'restore' && (backupFolder ?? passphrase) !== undefined;
}
