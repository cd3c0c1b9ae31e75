import { abortable } from '../../core/async/wait.ts';
import { SlipwayError } from '../../core/errors.ts';
import { readDevices } from '../../core/monitor/devices.ts';
import { type Order, wipes } from '../../core/order/order.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import type { Station } from '../../core/station/station.ts';
import {
  type PathFlags,
  type PhoneFlags,
  type RecoveryFlags,
  type ResetFlags,
  resolveSwitch,
} from '../flags.ts';
import { aborted, EXIT } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';
import { askToWipe, requireTerminal } from '../terminal/consent.ts';
import { reportJobs } from '../terminal/job-reports.ts';
import { describePhone } from '../terminal/wording.ts';
import { orderOf, resetKindOf } from './orders.ts';

export interface UpdateFlags extends PhoneFlags, PathFlags, RecoveryFlags {
  readonly apply: boolean;
}

export type ResetCommandFlags = PhoneFlags & ResetFlags & RecoveryFlags;

export async function update(call: Invocation, flags: UpdateFlags): Promise<number> {
  const { serial, all, yes, apply, ...rest } = resolveSwitch(flags);
  return runOrder(
    call,
    await orderOf('update', { ...rest, ...(!apply && { noApply: true }) }),
    { serial, all },
    yes,
  );
}

export async function reset(
  call: Invocation,
  { serial, all, yes, factory, production, ...rest }: ResetCommandFlags,
): Promise<number> {
  return runOrder(call, await orderOf(resetKindOf({ factory, production }), rest), { serial, all }, yes);
}

async function runOrder(call: Invocation, order: Order, phones: PhoneFlags, yes = false): Promise<number> {
  if (!phones.serial && !phones.all) {
    throw new SlipwayError('usage', 'No phone is named.', {
      remedy: 'Give -s SERIAL or --all. `slipway devices` lists them.',
    });
  }
  const asks = wipes(order) && !yes;
  if (asks) requireTerminal('A wipe');
  const station = await call.station();
  // A server that is named wrongly is a wrong call, and no phone's failure.
  if (order.kind === 'update') void station.servers.current;
  const serials = phones.serial ? [...new Set(phones.serial)] : await everyPhone(station, call.signal);
  noteSilentAdb(call, station);
  if (asks) await askToWipe(call, (await readDevices(station, call.signal, serials)).map(describePhone));
  call.signal.throwIfAborted();

  let records: JobRecord[];
  {
    using board = await reportJobs(call, station);
    const jobs = serials.map((serial) => station.start(serial, order));
    void aborted(call.signal).then(() => {
      board.print('stopping', {}, 'Leaving each phone safe. Another Ctrl-C quits at once.');
      for (const job of jobs) job.cancel();
    });
    records = await Promise.all(jobs.map(({ ended }) => ended));
  }
  if (records.length > 1) {
    const counts = Map.groupBy(records, ({ outcome }) => outcome);
    call.out.line(
      `${records.length} phones: ${[...counts].map(([outcome, { length }]) => `${length} ${outcome}`).join(', ')}.`,
    );
  }
  return records.some(({ error }) => error) ? EXIT.failed : EXIT.ok;
}

/** One adb server of several may be down, and then "every phone" is not every phone. */
export function noteSilentAdb({ out }: Invocation, { phones: { problem } }: Station): void {
  if (problem) out.note(`${problem.message} Its phones are not seen. ${problem.remedy}`);
}

async function everyPhone({ phones, timings }: Station, signal: AbortSignal): Promise<string[]> {
  await abortable(phones.start(), signal);
  // An adb server that has only just started takes a moment to find them.
  if (!(await phones.changed.until(() => phones.list().length > 0, signal, timings.attachMs))) {
    throw new SlipwayError('disconnected', 'No phone is attached.');
  }
  return phones.list().map(({ serial }) => serial);
}
