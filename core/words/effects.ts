// The sentences of a result that say what a job left on its phone.
import type { Effects, JobRecord } from '../ledger/record.ts';
import type { Flag } from '../order/flags.ts';
import { kindOf } from '../order/kinds.ts';
import { wipes } from '../order/order.ts';
import { list, type Message, msg, sentences, withTerminalText } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import { FLAG_NAMES } from './order.ts';

const SYSTEM: Record<NonNullable<Effects['system']>, Message> = {
  old: msg('The system was not changed.'),
  new: msg('The system was changed.'),
  unknown: msg('The system may be incomplete.'),
};

export function effectsOf(record: JobRecord): Message | undefined {
  const { system, data } = record;
  return system || data ? sentences(system && SYSTEM[system], dataOf(record)) : undefined;
}

export function dataOf(record: JobRecord): Message | undefined {
  const fate = fateOfData(record);
  return fate && sentences(fate, backupOf(record));
}

export function backupOf({ backup, order }: JobRecord): Message | undefined {
  if (!backup || order.kind === 'restore') return undefined;
  return withTerminalText(msg('The backup is listed in Backups.'), `The backup is ${backup}`);
}

function fateOfData({ data, order, error, wipe }: JobRecord): Message | undefined {
  if (data === 'wiped') {
    if (!wipe) return msg('The data was wiped.');
    if (!wipe.verified) return msg('Recovery ran its wipe, but Slipway could not check this on the phone.');
    return wipe.method === 'overwrite'
      ? msg('The data was overwritten, and Slipway checked this on the phone.')
      : msg('The data was wiped, and Slipway checked this on the phone.');
  }
  if (data === 'kept')
    return error && wipes(order) ? msg("The owner's data is still on the phone.") : msg('The data was kept.');
  if (data === null) return undefined;
  const { halfDone } = kindOf(order);
  if (halfDone) return halfDone;
  if (wipe?.method === 'overwrite')
    return msg("The erase is not finished. Some of the owner's data may remain.");
  return wipes(order)
    ? msg("The owner's data may remain, and a wipe may still be set on the phone.")
    : msg('The data may be lost. A wipe may still be set on the phone.');
}

export const ADB_FORCED = msg('adb is forced on, whatever Settings says.');

export function cautionsOf(record: JobRecord): Message | undefined {
  return record.adbForced ? sentences(unsetFlagsOf(record), ADB_FORCED) : unsetFlagsOf(record);
}

export function failedHooksOf({ failedHooks = [] }: JobRecord): Message | undefined {
  return failedHooks.length > 0
    ? sentences(...failedHooks.map((hook) => textOf(hook, 'message')))
    : undefined;
}

export function setFlagsOf({ flags = {} }: JobRecord): Message {
  const names = (Object.keys(flags) as Flag[]).map((flag) => FLAG_NAMES[flag]);
  return names.length > 0
    ? msg('Written and read back: {flags}.', { flags: list(names, 'and') })
    : msg('Forced adb is turned off.');
}

/** What was asked for and is not known to be set. */
export function unsetFlagsOf({ flags = {} }: JobRecord): Message | undefined {
  const that = (state: string): Message[] =>
    (Object.keys(flags) as Flag[]).filter((flag) => flags[flag] === state).map((flag) => FLAG_NAMES[flag]);
  const [lost, unknown] = [that('lost'), that('unknown')];
  if (lost.length + unknown.length === 0) return undefined;
  return sentences(
    lost.length > 0 && msg('Not set: {flags}.', { flags: list(lost, 'and') }),
    unknown.length > 0 && msg('Not confirmed: {flags}.', { flags: list(unknown, 'and') }),
  );
}
