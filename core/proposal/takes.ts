import type { Problem } from '../errors.ts';
import type { LineOrder } from '../order/line-order.ts';
import type { Order } from '../order/order.ts';
import { areTwoLinks } from '../phone/identity.ts';
import type { Phone } from '../phone/phone.ts';
import type { PhoneState } from '../phone/transport.ts';
import { msg, sentences, type Text, withTerminalText } from '../text/message.ts';
import { textOf, type Worded, worded } from '../text/worded.ts';

export type SkipCode =
  | 'other-port'
  | 'other-model'
  | 'other-system'
  | 'has-ubuntu-touch'
  | 'in-bootloader'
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

/**
 * Whether an order is for the system that a phone runs. `otherSystem` is undefined for a phone that was not read.
 * A phone that a person names is not asked this: they may know better.
 */
export function whyNotThisSystem(
  { kind }: Order,
  mode: PhoneState,
  otherSystem: boolean | undefined,
): Skip | undefined {
  if (kind === 'install') {
    const hasUbuntuTouch = mode === 'booted' && otherSystem === false;
    return hasUbuntuTouch
      ? skip('has-ubuntu-touch', msg('This phone already runs Ubuntu Touch.'))
      : undefined;
  }
  if (mode === 'bootloader') return skip('in-bootloader', msg('This phone is in its bootloader.'));
  return otherSystem ? skip('other-system', msg('This phone does not run Ubuntu Touch.')) : undefined;
}

/** A phone may be attached by cable and by network at once. */
export function whySamePhone(phone: Phone, taken: Iterable<Phone>): Skip | undefined {
  const isThisPhone = (other: Phone): boolean =>
    other !== phone && other.known.some((a) => phone.known.some((b) => areTwoLinks(a, b)));
  const serial = [...taken].find(isThisPhone)?.serial;
  if (serial === undefined) return undefined;
  return skip('second-link', msg('It is the same phone as {serial}, on a second link.', { serial }));
}
