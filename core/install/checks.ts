import type { Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Config } from '../config/config.ts';
import { problemOf, remedyFor, remedyOf, SlipwayError } from '../errors.ts';
import { type Check, check, checkFailedBy, failedCheck } from '../job/check.ts';
import { isLinkFailure } from '../job/reconnect.ts';
import type { InstallOrder } from '../order/order.ts';
import { checkBattery } from '../ota/checks.ts';
import { isAtWork, type Session } from '../phone/session.ts';
import { msg, sentences, type Text, withTerminalText } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import type { Assertion } from './actions.ts';
import type { Claim } from './model.ts';
import type { AnyReading } from './modes.ts';
import type { RecipePlan } from './plan.ts';
import type { Recipe } from './recipe.ts';
import { readProperty, requireProperty, uncheckedProperty } from './requirements.ts';
import { modeAfter, type Step } from './steps.ts';
import { SAYS_LOCKED, unlockActions } from './unlock.ts';

export const RECOVERY_AT_WORK = failedCheck(
  msg('Recovery'),
  'busy',
  msg('Recovery is at work on this phone.'),
  remedyFor('busy', 'recoveryAtWork'),
);

const BOOTLOADER = msg('Bootloader');

/** An installed Ubuntu Touch knows its model better than Android's property does. */
export function claimOf(reading: AnyReading): Claim {
  return { by: reading.mode, name: ('installed' in reading && reading.installed.device) || reading.product };
}

/** Turns a step that throws into a line of the checklist. */
export async function checked(name: Text, detail: Text, step: () => unknown): Promise<Check> {
  try {
    await step();
    return check(name, 'pass', detail);
  } catch (error) {
    if (isLinkFailure(error)) throw error;
    const problem = problemOf(error);
    return checkFailedBy(name, problem);
  }
}

export function checkPower(
  { settings }: Config,
  reading: AnyReading,
  ignoreBattery: boolean | undefined,
): Check {
  if ('session' in reading) return checkBattery(reading, settings.value('apply_min_battery'), ignoreBattery);
  const name = msg('Battery');
  if (!reading.batteryIsLow) return check(name, 'unknown', msg('The bootloader does not tell its charge.'));
  const detail = msg('The bootloader says that the battery is too low to write firmware.');
  return ignoreBattery ? check(name, 'warn', detail) : failedCheck(name, 'low-battery', detail);
}

/** What the order itself must have, whatever the phone. */
export async function checkOrder(
  { terms, system }: Recipe,
  { acceptTerms, files = [] }: InstallOrder,
): Promise<Check[]> {
  const checks = await Promise.all(
    files.map((path) => checked(msg('Downloaded file'), msg('It is there.'), () => requireFile(path))),
  );
  if (!terms || acceptTerms) return checks;
  const remedy = withTerminalText(
    msg('Read the terms, and tick the box to accept them.'),
    'Read them with `slipway plan --install --os NAME`. To accept them, give --accept-terms.',
  );
  const detail = msg('The terms of {system} have not been accepted.', { system });
  return [...checks, failedCheck(msg('Terms'), 'usage', detail, remedy)];
}

export async function requireFile(path: string): Promise<Stats> {
  const found = await stat(path).catch(() => undefined);
  if (found?.isFile()) return found;
  throw new SlipwayError('usage', msg('There is no file {path}.', { path }), {
    remedy: msg('Check the path.'),
  });
}

/** What the phone shows in its present mode, before anything is downloaded. */
export async function checkStart(
  config: Config,
  reading: AnyReading,
  { recipe, steps }: RecipePlan,
  order: InstallOrder,
  signal: AbortSignal,
): Promise<Check[]> {
  return [
    checkPower(config, reading, order.ignoreBattery),
    ...('session' in reading && isAtWork(reading.upgrader) ? [RECOVERY_AT_WORK] : []),
    await checkLock(reading, recipe, order, signal),
    ...(await checkProperties(reading, steps.before, signal)),
  ];
}

/** The version of the Android that the phone runs, where it runs one. */
export async function androidVersionOf(
  reading: AnyReading,
  signal: AbortSignal,
): Promise<string | undefined> {
  const runsAndroid = 'session' in reading && reading.otherSystem;
  return runsAndroid ? readProperty(reading.session, 'ro.build.version.release', signal) : undefined;
}

async function checkLock(
  reading: AnyReading,
  recipe: Recipe,
  order: InstallOrder,
  signal: AbortSignal,
): Promise<Check> {
  if ('bootloader' in reading) {
    if (!reading.locked) return check(BOOTLOADER, 'pass', msg('It does not say that it is locked.'));
    return checked(BOOTLOADER, msg('It is locked, and will be unlocked.'), () =>
      unlockActions(recipe, order, SAYS_LOCKED),
    );
  }
  if (!reading.otherSystem || !(await saysLocked(reading.session, signal)))
    return check(BOOTLOADER, 'unknown', msg('Its lock is seen once the phone restarts.'));
  // A rooted Android may say so falsely, so only the bootloader's own word stops a job.
  const said = msg('Android says that the bootloader is locked.');
  const { problem } = await checked(BOOTLOADER, said, () => unlockActions(recipe, order, said));
  const then = problem
    ? sentences(msg('If it is, the job stops before it writes anything.'), remedyOf(problem))
    : msg('Slipway unlocks it, which deletes all data.');
  return check(BOOTLOADER, 'warn', sentences(said, then));
}

async function saysLocked(session: Session, signal: AbortSignal): Promise<boolean> {
  const locked = await readProperty(session, 'ro.boot.flash.locked', signal);
  return locked
    ? locked === '1'
    : (await readProperty(session, 'ro.boot.vbmeta.device_state', signal)) === 'locked';
}

/** The properties that a recipe asks for before it moves or changes the phone. */
async function checkProperties(
  reading: AnyReading,
  steps: readonly Step[],
  signal: AbortSignal,
): Promise<Check[]> {
  const name = msg('Android version');
  const checks: Check[] = [];
  const checkOne = async (assertion: Assertion, mayFail: boolean): Promise<Check> => {
    if (!('session' in reading)) return check(name, 'warn', uncheckedProperty(assertion));
    const one = await checked(name, msg('It is the one that the recipe asks for.'), () =>
      requireProperty(assertion, reading.session, signal),
    );
    return one.problem && mayFail ? check(name, 'warn', textOf(one, 'detail')) : one;
  };
  for (const { actions, optional, fallback } of steps) {
    for (const action of actions) {
      if (action.verb === 'assert-property')
        checks.push(await checkOne(action, optional || fallback.length > 0));
      else if (action.verb !== 'ask' || modeAfter(action)) return checks;
    }
  }
  return checks;
}
