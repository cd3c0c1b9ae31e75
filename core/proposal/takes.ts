import type { Problem } from '../errors.ts';
import type { LineOrder } from '../order/line-order.ts';
import type { WrongStart } from '../order/starts-from.ts';
import { areTwoLinks } from '../phone/identity.ts';
import type { Phone } from '../phone/phone.ts';
import { msg, sentences, type Text, withTerminalText } from '../text/message.ts';
import { textOf, type Worded, worded } from '../text/worded.ts';

export type SkipCode =
  | 'other-port'
  | 'other-model'
  | WrongStart['code']
  | 'second-link'
  | 'unreadable'
  | 'absent'
  | 'unplugged'
  | 'busy';

/** Why an order leaves a phone out. */
export interface Skip extends Worded<'reason'> {
  readonly code: SkipCode;
}

export function skip(code: SkipCode, reason: Text): Skip {
  return { code, ...worded({ reason }) };
}

export function unreadable(problem: Problem): Skip {
  return skip('unreadable', sentences(textOf(problem, 'message'), textOf(problem, 'remedy')));
}

/** The ports that an order is limited to, by path or by slot name. */
export function whyNotThisPort(
  { ports = [] }: LineOrder,
  port: string | undefined,
  slot: string | undefined,
): Skip | undefined {
  if (ports.length === 0 || ports.some((allowed) => allowed === port || allowed === slot)) return undefined;
  const allowed = ports.join(', ');
  const detail = port
    ? `Its port, ${port}, is not one of the chosen ports: ${allowed}.`
    : `Its USB port is not known, and only ${allowed} are chosen. A phone on the network has no port. On Windows, phones that share a serial have none.`;
  return skip('other-port', withTerminalText(msg('This port is not one of the chosen ports.'), detail));
}

export function whyNotThisModel({ models = [] }: LineOrder, model: string | undefined): Skip | undefined {
  if (models.length === 0 || (model && models.includes(model))) return undefined;
  const detail = `Its model, ${model ?? 'unknown'}, is not one of the chosen models: ${models.join(', ')}.`;
  return skip('other-model', withTerminalText(msg('This model is not one of the chosen models.'), detail));
}

/** A phone may be attached by cable and by network at once. */
export function whySamePhone(phone: Phone, taken: Iterable<Phone>): Skip | undefined {
  const isThisPhone = (other: Phone): boolean =>
    other !== phone && other.known.some((a) => phone.known.some((b) => areTwoLinks(a, b)));
  const serial = [...taken].find(isThisPhone)?.serial;
  if (serial === undefined) return undefined;
  return skip('second-link', msg('It is the same phone as {serial}, on a second link.', { serial }));
}
