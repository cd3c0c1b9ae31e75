import type { JobServices } from '../job/runner.ts';
import { type KnownView, standingOf } from '../ledger/known/known.ts';
import type { PhoneRecords } from '../ledger/phone-records.ts';
import { canBeRead, unreachable } from '../phone/transport.ts';
import type { UsbWatch } from '../phone/usb.ts';
import type { Located } from './bench-jobs.ts';
import type { CardSources } from './card.ts';
import type { Place } from './facts.ts';
import type { IdlePhone } from './idle-phone.ts';
import type { Occupant } from './whereabouts.ts';

export interface BenchOccupant extends Occupant {
  /** Of one that adb or fastboot lists. */
  readonly place?: Place;
  readonly idle?: IdlePhone;
}

const NOTHING_KNOWN: KnownView = { ...standingOf({}), unfinished: null };

/** All that is on the bench now: the phones of running jobs, idle phones, and what only USB shows. */
export function occupantsOf(
  { phones, runner }: JobServices,
  idlePhones: readonly IdlePhone[],
  usb: UsbWatch | undefined,
): BenchOccupant[] {
  const ofJobs = runner.running.map(({ phone, record }) => ({
    port: phone.port,
    serial: phone.serial,
    hasOwnSerial: phone.hasOwnSerial,
    key: record.phone,
    isRead: phone.known.length > 0,
    isStarted: false,
  }));
  const idle = idlePhones.map((one) => {
    const { attachment, key, reading, mayNotBeWiped } = one;
    const { port, serial, state } = attachment;
    const isStarted = state === 'booted' || state === 'unauthorized';
    const isRead = reading?.info !== undefined && !mayNotBeWiped;
    return {
      port,
      serial,
      hasOwnSerial: phones.isOwnSerial(serial) && !mayNotBeWiped,
      key: mayNotBeWiped ? undefined : key,
      isRead,
      isStarted,
      place: attachment,
      idle: one,
    };
  });
  const withoutAdb = (usb?.withoutAdb(phones.list()) ?? []).map(({ port, serial }) => ({
    port,
    serial,
    hasOwnSerial: serial !== undefined && phones.isOwnSerial(serial),
    isRead: false,
    isStarted: true,
  }));
  return [...ofJobs, ...idle, ...withoutAdb];
}

/** One card for each running job, each idle phone, and each phone that is away and has something to show. */
export function sourcesOfCards(
  records: PhoneRecords,
  occupants: readonly BenchOccupant[],
  jobs: readonly Located<BenchOccupant>[],
): CardSources[] {
  const knownOf = (key: string | undefined): KnownView =>
    key === undefined ? NOTHING_KNOWN : records.viewByKey(key);
  const ofJob = ({ job, record, whereabouts }: Located<BenchOccupant>): Omit<CardSources, 'place'> => {
    const isUnproven = whereabouts.is === 'unproven' && record.outcome !== null;
    // A good result must not pass to another phone. A failure may, since that only makes people careful.
    const known = knownOf(isUnproven && !record.error ? undefined : record.phone);
    return { known, last: { record, handle: job.handle }, isUnproven };
  };

  const running = jobs.flatMap((located) => {
    const { handle, before, place } = located.job;
    if (!handle?.isRunning) return [];
    const { port, attachment } = handle.phone;
    return {
      ...ofJob(located),
      ...before,
      place: { port, ...attachment, id: place.id, serial: place.serial },
    };
  });
  const idle = occupants.flatMap((occupant) => {
    if (!occupant.idle) return [];
    const { attachment, reading, offer, problem, isChecking, nextFields } = occupant.idle;
    // One that is about to be read will soon show which phone it is.
    const willTell = canBeRead(attachment) && !reading && !problem;
    const its = jobs.filter(({ whereabouts }) => whereabouts.occupant === occupant);
    const located =
      its.find(({ whereabouts }) => whereabouts.is === 'here') ??
      its.find(({ whereabouts }) => whereabouts.is === 'unproven' && !willTell);
    return {
      ...(located ? ofJob(located) : { known: knownOf(occupant.key) }),
      ...{ place: attachment, reading, offer, isChecking, nextFields },
      problem: canBeRead(attachment) ? problem : unreachable(attachment.serial, attachment).toJSON(),
    };
  });
  const away = jobs.flatMap((located) => {
    const { job, record, whereabouts } = located;
    const { is, occupant } = whereabouts;
    if (job.handle?.isRunning || (occupant?.idle && is !== 'replaced')) return [];
    const sources = ofJob(located);
    const hasLeftSlot = is === 'replaced' || (is === 'absent' && job.hasStarted);
    const isOpen = record.outcome === null || record.error !== undefined || sources.known.unfinished !== null;
    if (hasLeftSlot && !isOpen) return [];
    const { id, serial, port } = job.place;
    return { ...sources, place: { id, serial, port: hasLeftSlot ? undefined : port } };
  });
  // A request names a phone by its id, so of two that have had the same one, the one that is there is shown.
  const byId = Map.groupBy<string, CardSources>([...running, ...idle, ...away], ({ place }) => place.id);
  return [...byId.values()].flatMap(([first]) => first ?? []);
}
