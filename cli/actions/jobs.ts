import { SlipwayError } from '../../core/errors.ts';
import { checkOrderFields } from '../../core/ledger/fields.ts';
import type { Fields, JobRecord } from '../../core/ledger/record.ts';
import { kindOf } from '../../core/order/kinds.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import { CONSENT_WORD, needsConsent, type Order, usesServer } from '../../core/order/order.ts';
import { unreachable } from '../../core/phone/transport.ts';
import { choosePhones } from '../../core/proposal/choose.ts';
import type { Proposal, Request, Skipped } from '../../core/proposal/proposal.ts';
import { propose } from '../../core/proposal/propose.ts';
import { start, startEach } from '../../core/proposal/start.ts';
import { viewOfProposal } from '../../core/proposal/view.ts';
import type { Station } from '../../core/station/station.ts';
import { requireLedgerAddress } from '../../core/store/ledger-address.ts';
import { printableLine } from '../../core/text/printable.ts';
import {
  type PathFlags,
  type PhoneFlags,
  type RecoveryFlags,
  type ResetFlags,
  resolveSwitch,
  splitPhoneFlags,
} from '../flags.ts';
import { aborted, EXIT } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';
import { requireTerminal } from '../terminal/consent.ts';
import { reportJobs } from '../terminal/job-reports.ts';
import { askToStart } from '../terminal/proposal.ts';
import { orderOf, resetKindOf } from './orders.ts';
import { describeOrder } from '../terminal/wording.ts';

export interface UpdateFlags extends PhoneFlags, PathFlags, RecoveryFlags {
  readonly apply: boolean;
}

export type ResetCommandFlags = PhoneFlags & ResetFlags & RecoveryFlags;

export async function update(call: Invocation, flags: UpdateFlags): Promise<number> {
  const [phones, { yes, apply, ...rest }] = splitPhoneFlags(resolveSwitch(flags));
  return runOrder(call, await orderOf('update', { ...rest, ...(!apply && { noApply: true }) }), phones, yes);
}

export async function reset(call: Invocation, flags: ResetCommandFlags): Promise<number> {
  const [phones, { yes, factory, production, ...rest }] = splitPhoneFlags(flags);
  return runOrder(call, await orderOf(resetKindOf({ factory, production }), rest), phones, yes);
}

export function runOrder(call: Invocation, order: Order, phones: PhoneFlags, yes = false): Promise<number> {
  return runTask(call, { order }, phones, yes);
}

/** Runs an order with allow-lists to its end, and gives the exit status. */
export async function runTask(
  call: Invocation,
  task: LineOrder,
  phones: PhoneFlags,
  yes = false,
): Promise<number> {
  const { order } = task;
  if (!phones.serial && !phones.all && phones.model === undefined) {
    throw new SlipwayError('usage', 'Say which phones to work on.', {
      remedy: 'Give -s SERIAL, --all or --model MODEL. `slipway devices` lists the serials and models.',
    });
  }
  const fields = checkOrderFields(phones.field, !phones.all && (phones.serial?.length ?? 1) === 1);
  const asks = needsConsent(order) && !yes;
  if (asks) requireTerminal(kindOf(order).destroys ? `"${describeOrder(order)}"` : 'A wipe');
  if (call.options.ledger && !call.isPractice) requireLedgerAddress(call.options.ledger);
  const station = await call.station();
  if (usesServer(order)) {
    // A server that is named wrongly is a wrong call, and no phone's failure.
    const repository = station.servers.repository(order.allowStaleIndex, station.servers.current);
    // Fetched while the phones are found. Each job meets a failure itself.
    repository.then((opened) => opened.catalogue()).catch(() => {});
  }
  // An adb server that has just started takes a moment to list its phones.
  if (phones.all) await station.phones.awaitAny(call.signal, station.timings.attachMs);
  await using chosen = await choosePhones(station, task, { ...phones, serials: phones.serial }, call.signal);
  if (chosen.phones.length === 0) throw await whyNoPhone(station);
  noteSilentAdb(call, station);
  const agreed = asks ? await askAbout(call, station, chosen) : undefined;
  call.signal.throwIfAborted();

  const { records, skipped } = await runJobs(call, station, chosen, agreed, fields);
  if (records.length > 1) {
    const counts = Map.groupBy(records, ({ outcome }) => outcome);
    call.out.line(
      `${records.length} phones: ${[...counts].map(([outcome, { length }]) => `${length} ${outcome}`).join(', ')}.`,
    );
  }
  // Only --all may pass over a phone and end well, and never one that a person has agreed to.
  const wasWanted = ({ phone }: Skipped): boolean =>
    !phones.all || Boolean(agreed?.taken.some((one) => one.phone === phone));
  return records.some(({ error }) => error) || skipped.some(wasWanted) ? EXIT.failed : EXIT.ok;
}

/** Only now is fastboot asked, since most orders never need it. */
async function whyNoPhone({ phones }: Station): Promise<SlipwayError> {
  await phones.watchBootloaders();
  const inBootloader = phones.list().find(({ state }) => state === 'bootloader');
  return inBootloader
    ? unreachable(inBootloader.serial, inBootloader)
    : new SlipwayError('disconnected', 'No phone is plugged in.');
}

/** One adb server of several may be down, and then "every phone" is not every phone. */
export function noteSilentAdb({ out }: Invocation, { phones: { problem } }: Station): void {
  if (problem) out.note(`${problem.message} Slipway cannot see its phones. ${problem.remedy}`);
}

/** With no phone to agree to, nothing is asked. */
export async function askAbout(call: Invocation, station: Station, request: Request): Promise<Proposal> {
  // An adb server that has just started takes a moment to list its phones.
  const areThere = (): boolean => request.phones.every(({ isConnected }) => isConnected);
  await station.phones.changed.until(areThere, call.signal, station.timings.attachMs);
  const proposal = await propose(station, request, call.signal);
  if (proposal.taken.length > 0) await askToStart(call, request.order, viewOfProposal(station, proposal));
  return proposal;
}

async function runJobs(
  call: Invocation,
  station: Station,
  request: Request,
  agreed: Proposal | undefined,
  fields: Fields,
): Promise<{ records: JobRecord[]; skipped: readonly Skipped[] }> {
  using board = await reportJobs(call, station);
  void aborted(call.signal).then(() =>
    board.print('stopping', {}, 'Stopping each job safely. Press Ctrl-C again to quit at once.'),
  );
  const onSkipped = ({ phone: { id, serial, port }, skip: { code, reason } }: Skipped): void =>
    board.print(
      'skipped',
      { serial, port, standing: 'excluded', code, reason },
      printableLine(`${id}: skipped. ${reason}`),
    );
  const options = { signal: call.signal, onSkipped, fields };
  const { jobs, skipped } = await (agreed
    ? start(station, agreed, CONSENT_WORD, options)
    : startEach(station, request, CONSENT_WORD, options));
  return { records: await Promise.all(jobs.map(({ ended }) => ended)), skipped };
}
