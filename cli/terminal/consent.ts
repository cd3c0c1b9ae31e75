import { createInterface } from 'node:readline/promises';
import { remedyFor, SlipwayError } from '../../core/errors.ts';
import { CONSENT_WORD, type Order } from '../../core/order/order.ts';
import { consentWarningOf } from '../../core/order/steps.ts';
import { english } from '../../core/text/message.ts';
import type { Invocation } from '../invocation.ts';

/** Called before anything is touched, so that a script without --yes fails at once. */
export function requireTerminal(what: string): void {
  if (process.stdin.isTTY && process.stderr.isTTY) return;
  throw new SlipwayError('usage', `${what} must be confirmed, but there is no terminal to ask you in.`, {
    remedy: 'Add --yes to confirm it.',
  });
}

export async function askToWipe(call: Invocation, order: Order): Promise<void> {
  call.out.note(english(consentWarningOf(order)));
  await askFor(call, CONSENT_WORD);
}

export async function askFor(call: Invocation, word: string): Promise<void> {
  // Not as a terminal, so that Ctrl-C stays a signal.
  using lines = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`Type ${word} to continue: `);
  call.signal.addEventListener('abort', () => lines.close());
  const { value } = (await lines[Symbol.asyncIterator]().next()) as { value?: string };
  if (value?.trim().toLowerCase() === word) return;
  // Ctrl-C and Ctrl-D leave the cursor on the prompt's line.
  if (value === undefined) call.out.note('');
  throw new SlipwayError('cancelled', 'You did not confirm. Nothing was changed.', {
    remedy: remedyFor('cancelled', 'notConfirmed'),
  });
}
