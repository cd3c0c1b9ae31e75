import { type Message, msg } from '../text/message.ts';
import { kindOf, otherSystemOf, type Running } from './kinds.ts';
import type { Order } from './order.ts';

const REFUSALS = {
  'ubuntu-touch': { code: 'has-ubuntu-touch', reason: msg('This phone already runs Ubuntu Touch.') },
  'other-system': { code: 'other-system', reason: msg('This phone does not run Ubuntu Touch.') },
  recovery: { code: 'in-recovery', reason: msg('This phone is in recovery mode.') },
  bootloader: { code: 'in-bootloader', reason: msg('This phone is in its bootloader.') },
} as const satisfies Record<Running, { code: string; reason: Message }>;

/** The way back to a maker's Android begins where a first install ends. */
const TO_OTHER_SYSTEM: readonly Running[] = ['ubuntu-touch', 'recovery', 'bootloader'];

export type WrongStart = (typeof REFUSALS)[Running];

/**
 * Why an order for all phones is not for one in this state. `otherSystem` is undefined for a phone that was not read.
 * A phone that a person names is not asked this: they may know better.
 */
export function whyNotFrom(
  order: Order,
  state: string | undefined,
  otherSystem?: boolean,
): WrongStart | undefined {
  const running = runningIn(state, otherSystem);
  const startsFrom = otherSystemOf(order) ? TO_OTHER_SYSTEM : kindOf(order).startsFrom;
  return running && !startsFrom.includes(running) ? REFUSALS[running] : undefined;
}

function runningIn(state: string | undefined, otherSystem: boolean | undefined): Running | undefined {
  if (state === 'bootloader' || state === 'fastbootd') return 'bootloader';
  if (state === 'recovery') return 'recovery';
  if (state !== 'booted' || otherSystem === undefined) return undefined;
  return otherSystem ? 'other-system' : 'ubuntu-touch';
}
