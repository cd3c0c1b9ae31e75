import { abortable } from '../async/wait.ts';
import { rememberEvents } from '../home/remember.ts';
import type { Stores } from '../home/stores.ts';
import { recallPhone } from '../job/claim.ts';
import { isHeldByJob } from '../job/phone-lock.ts';
import { knownAfter, type KnownEvent } from '../ledger/known/known-after.ts';
import { type Known, standingOf } from '../ledger/known/known.ts';
import type { PhoneRecords } from '../ledger/phone-records.ts';
import type { JobRecord } from '../ledger/record.ts';
import { type Identity, recognise } from '../phone/identity.ts';
import type { BootloaderReading, Phone } from '../phone/phone.ts';
import type { PhoneInfo } from '../phone/session.ts';
import type { KnownPhone } from '../plan/model.ts';
import { msg } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import { eventsIn } from './evidence.ts';

/** A list of phones does not wait long for a ledger that is down. */
const RECALL_MS = 1500;

/** A phone as it was read, with what the station remembers of it and what its cache shows of earlier runs. */
export function knownOf(records: PhoneRecords, phone: Phone, info: PhoneInfo): KnownPhone {
  const stored = records.get(phone);
  const remembered = eventsIn(stored, info).reduce(knownAfter, stored);
  return { serial: phone.serial, product: info.product, installed: info.installed, remembered };
}

/** Brings the record of a phone that no job holds up to date: with other stations, and with what the phone shows. */
export async function noteReading(
  stores: Stores,
  phone: Phone,
  reading: PhoneInfo | BootloaderReading,
): Promise<void> {
  await Promise.allSettled([abortable(recallPhone(stores, phone), AbortSignal.timeout(RECALL_MS))]);
  if ('upgrader' in reading && !isHeldByJob(stores.locks, phone) && !mayBeAnother(stores.phoneRecords, phone))
    await noteEarlierJobs(stores, phone, reading);
}

/** A serial alone finds a record. To settle a run that nobody saw, a phone must show as much as its job would have asked. */
function mayBeAnother(records: PhoneRecords, phone: Phone): boolean {
  const { expected, identities = [] } = records.get(phone);
  const isOther = (seen: Identity): boolean => recognise(identities, seen, { restart: 'late' }) === 'other';
  return expected !== undefined && identities.length > 0 && phone.known.every(isOther);
}

/** Notes what has become of the phone's earlier jobs. One whose new build is read now has ended well after all. */
export async function noteEarlierJobs(stores: Stores, phone: Phone, info: PhoneInfo): Promise<void> {
  const key = stores.phoneRecords.keyOf(phone);
  const before: Known = stores.phoneRecords.byKey(key);
  const events = eventsIn(before, info);
  const after = events.reduce(knownAfter, before);
  // A needless write would make this record newer than another station's.
  if (summaryOf(after) === summaryOf(before)) return;
  const hasNewBuild = events.some((event) => event.type === 'run-ended' && event.left.system === 'new');
  // Where a check must pass the phone, its new build is not enough.
  const hasPassed = hasNewBuild && !stores.hooks.get('check');
  const job = hasPassed ? resolved(stores.phoneRecords, before, after, info) : undefined;
  const ending: KnownEvent[] = job ? [{ type: 'job-changed', job }] : [];
  const isOwn = job && stores.phoneRecords.job(job.key) !== undefined;
  await rememberEvents(stores, { key, phone, job: isOwn ? job : undefined }, [...events, ...ending]);
}

function summaryOf(known: Known): string {
  return JSON.stringify([standingOf(known), known.expected, known.needsFullImage ?? false]);
}

function resolved(
  records: PhoneRecords,
  before: Known,
  after: Known,
  info: PhoneInfo,
): JobRecord | undefined {
  const { job: key, outcome, wipe } = before.expected ?? {};
  const job = before.unfinished?.find((one) => one.key === key);
  const { system, data } = standingOf(after);
  if (!job || !outcome || system !== 'new' || (wipe && data !== 'wiped')) return undefined;
  const note = msg('Slipway did not see the end of this job. It read the new version from the phone later.');
  return {
    ...(records.job(job.key) ?? job),
    ...{
      outcome,
      system,
      data,
      build: info.installed.build ?? null,
      confirmed: job.wipe?.verified !== false,
    },
    ...{ awaited: undefined, error: undefined, ...worded({ note }) },
  };
}
