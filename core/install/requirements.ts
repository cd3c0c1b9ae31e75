import { runInNewContext } from 'node:vm';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { Bootloader } from '../phone/bootloader.ts';
import type { Session } from '../phone/session.ts';
import { type Message, msg } from '../text/message.ts';
import type { Assertion } from './actions.ts';

/** A recipe's pattern could otherwise run for ever. */
const PATTERN_MS = 1000;
const NAMES_OF_MODEL = ['product', 'ro.product.device'];

/** Throws unless a bootloader's variable is as the recipe wants it. */
export async function requireVariable(
  assertion: Assertion,
  bootloader: Bootloader,
  signal: AbortSignal,
): Promise<void> {
  const value = (await bootloader.variables([assertion.name], signal)).get(assertion.name);
  // Many bootloaders do not tell, and a locked one then refuses the first write.
  if (assertion.name !== 'unlocked' || value !== undefined) requireValue(assertion, value);
}

/** Throws unless a property of the running system or recovery is as the recipe wants it. */
export async function requireProperty(
  assertion: Assertion,
  session: Session,
  signal: AbortSignal,
): Promise<void> {
  requireValue(assertion, await readProperty(session, assertion.name, signal));
}

export function uncheckedProperty({ name, expected }: Assertion): Message {
  return msg(
    'The recipe needs {name} to be {expected}. Slipway cannot check this on a phone that is in its bootloader.',
    {
      name,
      expected: String(expected),
    },
  );
}

export async function readProperty(
  session: Session,
  name: string,
  signal: AbortSignal,
): Promise<string | undefined> {
  const { status, output } = await session.run(['getprop', name], signal);
  // Some recoveries print warnings of their linker first.
  return (status === 0 && output.trimEnd().split('\n').at(-1)?.trim()) || undefined;
}

function requireValue({ name, expected }: Assertion, value: string | undefined): void {
  if (typeof expected === 'string' ? (value ?? '') === expected : matches(expected, value ?? '')) return;
  const message = msg('The recipe needs {name} to be {expected}, and the phone says {value}.', {
    name,
    expected: String(expected),
    value: value ?? msg('nothing'),
  });
  if (NAMES_OF_MODEL.includes(name))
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
