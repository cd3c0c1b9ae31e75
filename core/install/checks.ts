import type { Config } from '../config/config.ts';
import { problemOf, remedyFor } from '../errors.ts';
import { type Check, failedCheck } from '../job/check.ts';
import type { InstallOrder } from '../order/order.ts';
import { checkBattery } from '../ota/checks.ts';
import { isAtWork } from '../phone/session.ts';
import type { Claim } from './model.ts';
import type { AnyReading } from './modes.ts';
import type { Recipe } from './recipe.ts';
import { unlockActions } from './unlock.ts';

export const RECOVERY_AT_WORK = failedCheck(
  'Recovery',
  'busy',
  'Recovery is at work on this phone.',
  remedyFor('busy', 'recoveryAtWork'),
);

/** An installed Ubuntu Touch knows its model better than Android's property does. */
export function claimOf(reading: AnyReading): Claim {
  return { by: reading.mode, name: ('installed' in reading && reading.installed.device) || reading.product };
}

/** Turns a step that throws into a line of the checklist. */
export async function checked(name: string, detail: string, step: () => unknown): Promise<Check> {
  try {
    await step();
    return { name, status: 'pass', detail };
  } catch (error) {
    const problem = problemOf(error);
    return { name, status: 'fail', detail: problem.message, problem };
  }
}

export function checkPower(
  { settings }: Config,
  reading: AnyReading,
  { ignoreBattery }: InstallOrder,
): Check {
  if ('session' in reading) return checkBattery(reading, settings.value('apply_min_battery'), ignoreBattery);
  const name = 'Battery';
  if (!reading.batteryIsLow)
    return { name, status: 'unknown', detail: 'The bootloader does not tell its charge.' };
  const detail = 'The bootloader says that the battery is too low to write firmware.';
  return ignoreBattery ? { name, status: 'warn', detail } : failedCheck(name, 'low-battery', detail);
}

/** What the phone shows in its present mode, before anything is downloaded. */
export async function checkStart(
  config: Config,
  reading: AnyReading,
  recipe: Recipe,
  order: InstallOrder,
): Promise<Check[]> {
  const checks = [checkPower(config, reading, order)];
  if ('session' in reading && isAtWork(reading.upgrader)) checks.push(RECOVERY_AT_WORK);
  const name = 'Bootloader';
  if ('session' in reading)
    return [...checks, { name, status: 'unknown', detail: 'Its lock is seen once the phone restarts.' }];
  if (!reading.locked)
    return [...checks, { name, status: 'pass', detail: 'It does not say that it is locked.' }];
  const why = 'The bootloader says that it is locked.';
  return [
    ...checks,
    await checked(name, 'It is locked, and will be unlocked.', () => unlockActions(recipe, order, why)),
  ];
}
