import { runInNewContext } from 'node:vm';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { Refused } from '../phone/bootloader.ts';
import type { PhoneAction } from './actions.ts';
import { describeAction } from './describe.ts';

/** Each maker words it differently. */
const LOCKED = /lock state|locked state|locked device|is locked|when locked|not unlocked|not allowed/i;
const LOW_POWER = /low power|battery/i;
/** A recipe's pattern could otherwise run for ever. */
const PATTERN_MS = 1000;

export function failureOf(action: PhoneAction, refusal: Refused): SlipwayError {
  const { message: words } = refusal;
  const message = `The step "${describeAction(action)}" failed. The bootloader or fastboot says: ${words}`;
  const code = LOW_POWER.test(words)
    ? 'low-battery'
    : LOCKED.test(words)
      ? 'locked-bootloader'
      : 'flash-failed';
  return new SlipwayError(code, message, { cause: refusal });
}

/** Throws unless a bootloader's variable is as the recipe wants it. */
export function requireValue(
  { variable, expected }: Extract<PhoneAction, { verb: 'assert' }>,
  value: string | undefined,
): void {
  // Many bootloaders do not tell, and a locked one then refuses the first write.
  if (variable === 'unlocked' && value === undefined) return;
  if (typeof expected === 'string' ? value === expected : matches(expected, value ?? '')) return;
  const message = `The recipe needs ${variable} to be ${String(expected)}, and the bootloader says ${value ?? 'nothing'}.`;
  if (variable === 'product')
    throw new SlipwayError('wrong-model', message, { remedy: remedyFor('wrong-model', 'twoRecipes') });
  throw new SlipwayError('flash-failed', message, { remedy: remedyFor('flash-failed', 'foreseen') });
}

function matches(pattern: RegExp, value: string): boolean {
  try {
    return runInNewContext('pattern.test(value)', { pattern, value }, { timeout: PATTERN_MS }) === true;
  } catch {
    return false;
  }
}
