import { type JobRecord, OUTCOMES } from '../ledger/record.ts';
import { wipes } from '../order/order.ts';
import type { Change } from '../store/change-log.ts';
import { type Message, msg, type Value } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import { OUTCOME_WORDS, presentResult } from './result.ts';

/** What a job is marked as on a screen. It says more than its `outcome`. */
export const MARKS = [...OUTCOMES, 'cancelled', 'unconfirmed', 'running'] as const;
export type Mark = (typeof MARKS)[number];

export const MARK_WORDS: Record<Mark, Message> = {
  ...OUTCOME_WORDS,
  cancelled: msg('Cancelled'),
  unconfirmed: msg('Not confirmed'),
  running: msg('Running'),
};

/** Its result first. A job that wiped the phone on its way to another result is marked as wiped too. */
export function marksOf(job: JobRecord): [Mark, ...Mark[]] {
  const { outcome, data, order } = job;
  if (outcome === null) return ['running'];
  const { look } = presentResult(job);
  const plain = outcome === 'updated' && data === 'wiped' ? 'installed' : outcome;
  const first = look === 'cancelled' || look === 'unconfirmed' ? look : plain;
  return first !== 'reset' && data === 'wiped' && wipes(order) ? [first, 'reset'] : [first];
}

/** Names such as `imei` are typed in any case, and printed in one. */
export function fieldLabel(name: string): string {
  return /^imei\d?$/.test(name) ? name.toUpperCase() : name;
}

export function checkWords({ check }: JobRecord): Message | undefined {
  if (!check) return undefined;
  if (!check.message) return check.passed ? msg('The check passed.') : msg('The check failed.');
  const message = textOf(check, 'message') ?? '';
  return check.passed
    ? msg('The check passed: {message}', { message })
    : msg('The check failed: {message}', { message });
}

const HOOK_NAMES = [msg('before'), msg('check'), msg('success'), msg('failure'), msg('apply')];

/** A record from a newer station may name a hook that this one does not have. */
export function hookName(event: string): Value {
  return HOOK_NAMES.find(({ key }) => key === event) ?? event;
}

/** Without what the hooks printed, which may hold a token. */
export function failedHookWords({ failedHooks = [] }: JobRecord): Message[] {
  return failedHooks.map(({ event }) => msg('The {event} hook failed.', { event: hookName(event) }));
}

export const NO_LOGIN = msg(
  'This is a record, not a login. The name is the one that was set as the operator, and anybody at the station can set any name.',
);

export function changeWords({ subject, action, name }: Change): Message {
  const isSet = action !== 'removed';
  switch (subject) {
    case 'setting':
      return isSet ? msg('Changed the setting {name}', { name }) : msg('Reset the setting {name}', { name });
    case 'hook':
      return isSet
        ? msg('Set the {name} hook', { name: hookName(name) })
        : msg('Removed the {name} hook', { name: hookName(name) });
    case 'server':
      return isSet ? msg('Saved the server {name}', { name }) : msg('Removed the server {name}', { name });
    case 'override':
      return isSet
        ? msg('Set another name for the model {name}', { name })
        : msg('Removed the other name of the model {name}', { name });
    case 'slot':
      return isSet
        ? msg('Named the port {name}', { name })
        : msg('Removed the name of the port {name}', { name });
    case 'saved-order':
      return isSet ? msg('Saved the order {name}', { name }) : msg('Removed the order {name}', { name });
    case 'batch':
      return action === 'began'
        ? msg('Began the batch {name}', { name })
        : msg('Ended the batch {name}', { name });
    case 'job':
      return msg('Confirmed the result of {name}', { name });
    case 'field':
      return msg('Changed the fields of {name}', { name });
    default:
      // A later release at another station may record more.
      return msg('Changed {name}', { name });
  }
}
