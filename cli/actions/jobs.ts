import { abortable } from '../../core/async/wait.ts';
import { hasCode, SlipwayError } from '../../core/errors.ts';
import { claimPhone } from '../../core/job/claim.ts';
import type { Claim } from '../../core/ledger/floor.ts';
import { requireLedgerAddress } from '../../core/store/ledger-address.ts';
import type { Job } from '../../core/job/job.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import { selectPhones } from '../../core/job/selection.ts';
import type { Phone } from '../../core/phone/phone.ts';
import { printableLine } from '../../core/text/printable.ts';
import { isPassedOver, phonesNamed, readDevices } from '../../core/monitor/devices.ts';
import { needsConsent, type Order, usesServer } from '../../core/order/order.ts';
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
import { showInstallNotes } from '../terminal/install-notes.ts';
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

export async function runOrder(
  call: Invocation,
  order: Order,
  named: PhoneFlags,
  yes = false,
): Promise<number> {
  if (!named.serial && !named.all) {
    throw new SlipwayError('usage', 'Say which phones to work on.', {
      remedy: 'Give -s SERIAL or --all. `slipway devices` lists the serials.',
    });
  }
  const asks = needsConsent(order) && !yes;
  if (asks) requireTerminal(order.kind === 'install' ? 'A first install' : 'A wipe');
  if (call.options.ledger && !call.isPractice) requireLedgerAddress(call.options.ledger);
  const station = await call.station();
  if (usesServer(order)) {
    // A server that is named wrongly is a wrong call, and no phone's failure.
    const repository = station.servers.repository(order.allowStaleIndex, station.servers.current);
    // Fetched while the phones are found. Each job meets a failure itself.
    repository.then((opened) => opened.catalogue()).catch(() => {});
  }
  if (order.kind === 'install') await abortable(station.phones.watchBootloaders(), call.signal);
  if (named.all && !(await station.phones.awaitAny(call.signal, station.timings.attachMs)))
    throw new SlipwayError('disconnected', 'No phone is plugged in.');
  // Consent and jobs are for these very phones, whatever is plugged in while the person reads the question.
  const phones = await phonesNamed(station, call.signal, named.serial);
  noteSilentAdb(call, station);
  if (asks) {
    const devices = await readDevices(station, call.signal, phones);
    const taken = devices.filter((device) => !(named.all && isPassedOver(order, device)));
    if (order.kind === 'install') await showInstallNotes(call, order, taken);
    await askToWipe(call, taken.map(describePhone));
  }
  call.signal.throwIfAborted();

  const records = await runJobs(call, station, phones, order, named.all === true);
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
  if (problem) out.note(`${problem.message} Slipway cannot see its phones. ${problem.remedy}`);
}

async function runJobs(
  call: Invocation,
  station: Station,
  phones: readonly Phone[],
  order: Order,
  all: boolean,
): Promise<JobRecord[]> {
  using board = await reportJobs(call, station);
  const jobs: Job[] = [];
  const selection = all ? 'all' : phones.length > 1 ? 'several' : 'one';
  const start = (phone: Phone, claim?: Claim): void => {
    const job = station.start(phone, order, { selection, claim });
    if (call.signal.aborted) job.cancel();
    jobs.push(job);
  };
  const skip = ({ serial, port }: Phone, reason: string): void =>
    board.print(
      'skipped',
      { serial, port, standing: 'excluded', reason },
      printableLine(`${serial}: skipped. ${reason}`),
    );
  const claimAndStart = async (phone: Phone): Promise<void> => {
    try {
      start(phone, await claimPhone(station.stores, phone));
    } catch (error) {
      if (hasCode(error, 'busy')) skip(phone, error.message);
      // Its job meets the same failure, and gives it as its result.
      else start(phone);
    }
  };
  void aborted(call.signal).then(() => {
    board.print('stopping', {}, 'Stopping each job safely. Press Ctrl-C again to quit at once.');
    for (const job of jobs) job.cancel();
  });
  if (all) await selectPhones(phones, order, call.signal, claimAndStart, skip);
  else phones.forEach((phone) => start(phone));
  return await Promise.all(jobs.map(({ ended }) => ended));
}
