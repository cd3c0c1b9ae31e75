import type * as z from 'zod';
import type { DataChanges } from './flags.ts';
import { kindOf } from './kinds.ts';
import type {
  backupSchema,
  backupShape,
  flashSchema,
  installSchema,
  pathSchema,
  provisionSchema,
  recoveryShape,
  resetSchema,
  restoreSchema,
  setupShape,
  updateSchema,
} from './schemas.ts';

/** So that any order may be asked for an option that only some kinds have. */
type WithOptionsAbsent<T> = T & { [K in Exclude<keyof typeof recoveryShape, keyof T>]?: undefined };

export type PathChoice = z.infer<typeof pathSchema>;
export type UpdateOrder = z.infer<typeof updateSchema>;
export type ResetOrder = z.infer<typeof resetSchema>;
export type InstallOrder = z.infer<typeof installSchema>;
export type FlashOrder = WithOptionsAbsent<z.infer<typeof flashSchema>>;
export type BackupOrder = WithOptionsAbsent<z.infer<typeof backupSchema>>;
export type RestoreOrder = WithOptionsAbsent<z.infer<typeof restoreSchema>>;
export type ProvisionOrder = WithOptionsAbsent<z.infer<typeof provisionSchema>>;
export type BackupChoice = Pick<BackupOrder, keyof typeof backupShape>;
/** How an order wants the phone checked and its files staged. */
export type StagingOptions = Pick<
  UpdateOrder,
  'ignoreBattery' | 'fromRecovery' | 'acceptUnverified' | 'ignoreSystemSize'
>;
export type Order =
  UpdateOrder | ResetOrder | InstallOrder | FlashOrder | BackupOrder | RestoreOrder | ProvisionOrder;

/** What a person types to consent to a wipe, or to another order that `needsConsent`. */
export const CONSENT_WORD = 'wipe';

/** Such an order is not started without a person's explicit consent. */
export function needsConsent(order: Order): boolean {
  return kindOf(order).destroys !== undefined || wipes(order);
}

/** It takes images from a server. */
export function usesServer(order: Order): order is UpdateOrder | InstallOrder {
  return kindOf(order).usesServer;
}

export function wipes(order: Order): boolean {
  return kindOf(order).wipes(order);
}

/** It leaves the phone marked as new from the factory. */
export function isForProduction(order: Order): boolean {
  return order.kind === 'production-reset' || ('production' in order && order.production === true);
}

export function hasSetup({ sshKeys, wifi, skipWizard }: z.infer<z.ZodObject<typeof setupShape>>): boolean {
  return Boolean(sshKeys?.length || wifi?.length || skipWizard);
}

/** Without what it takes from files: `readChanges` adds that. */
export function dataChangesOf(order: Order): DataChanges {
  const { erase, developerMode, mtp, adbOnlock, password, bootTest, powerOff } = order;
  return {
    wipe: wipes(order),
    erase,
    factoryWipe: isForProduction(order),
    developerMode,
    removeForcedAdb: 'removeForcedAdb' in order && order.removeForcedAdb,
    bootTest,
    mtp,
    adbOnlock,
    password,
    powerOff,
  };
}

/** Options that say how to get there, not what a phone ends up with. */
export const MEANS = [
  'ignoreBattery',
  'ignoreSystemSize',
  'fromRecovery',
  'allowStaleIndex',
  'policy',
  'files',
  'unlock',
  'unlockCode',
  'acceptTerms',
  'backup',
  'backupFolder',
  'passphrase',
];

/** The same for any two orders that leave a phone the same. */
export function goalOf(order: Order): string {
  // An order that may leave `wipe` out has a default for it.
  const whole = usesServer(order) ? { ...order, wipe: wipes(order) } : order;
  const options = Object.entries(whole).filter(([, value]) => value !== undefined && value !== false);
  return JSON.stringify(options.filter(([key]) => !MEANS.includes(key)).sort());
}

export const HIDDEN = '********';

/** The order as it may be shown and stored. */
export function withoutPassword<T extends Order>(order: T): T {
  const hasCode = 'unlockCode' in order && order.unlockCode !== undefined;
  return {
    ...order,
    ...(order.password && { password: HIDDEN }),
    ...(order.passphrase && { passphrase: HIDDEN }),
    ...(hasCode && { unlockCode: HIDDEN }),
  };
}
