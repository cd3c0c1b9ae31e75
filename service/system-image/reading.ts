import { abortable } from '../../core/async/wait.ts';
import { SlipwayError } from '../../core/errors.ts';
import type { Services } from '../../core/job/context.ts';
import { lastJob } from '../../core/ledger/ledger.ts';
import type { PathChoice } from '../../core/order/order.ts';
import { knownOf, noteReading } from '../../core/ota/note-reading.ts';
import { Phone } from '../../core/phone/phone.ts';
import type { PhoneInfo } from '../../core/phone/session.ts';
import type { PhoneTracker } from '../../core/phone/tracker.ts';
import { channelOf, type KnownPhone, modelOf } from '../../core/plan/model.ts';

/** A phone as system-image describes one: what was chosen for it stands in place of its own word. */
export interface Reading {
  /** Absent where no phone is attached, and the choice names a model and a channel. */
  readonly phone?: KnownPhone & Pick<PhoneInfo, 'mode' | 'battery'>;
  /** 0 where it is unknown. */
  readonly build: number;
  readonly device: string;
  readonly channel: string;
  readonly alias?: string;
  readonly versionDetail: string;
  /** In the form of `utcSeconds`, or '' for never. */
  readonly lastUpdate: string;
}

/** `YYYY-MM-DDTHH:MM:SS`, in UTC. */
export function utcSeconds(date: Date | string): string {
  return new Date(date).toJSON().slice(0, 19);
}

/** Resolves once the first phone shows, or has had its time to: a new adb server takes a moment. */
export async function awaitPhones({ phones, timings }: Services, signal: AbortSignal): Promise<void> {
  // A failure shows as the source's `problem`.
  await abortable(Promise.allSettled([phones.start()]), signal);
  await phones.changed.until(() => phones.list().length > 0 || !!phones.problem, signal, timings.attachMs);
}

/** Why there is no "only phone". */
export function noOnlyPhone(phones: PhoneTracker): SlipwayError {
  const serials = phones.list().map(({ id }) => id);
  if (serials.length > 1) {
    return new SlipwayError('usage', `Several phones are attached: ${serials.join(', ')}.`, {
      remedy: 'Name one with -s SERIAL.',
    });
  }
  const { problem } = phones;
  return problem
    ? new SlipwayError(problem.code, problem.message, problem)
    : new SlipwayError('disconnected', 'No phone is attached.');
}

export async function readPhone(
  { phones, stores, timings }: Services,
  named: Phone | string | undefined,
  { build, channel, device }: PathChoice,
  signal: AbortSignal,
): Promise<Reading> {
  if (named === undefined) {
    if (!channel || !device || phones.list().length > 0) throw noOnlyPhone(phones);
    return { build: build ?? 0, device, channel, versionDetail: '', lastUpdate: '' };
  }
  await abortable(phones.start(), signal);
  const phone = typeof named === 'string' ? new Phone(phones, named) : named;
  await phone.waitFor(undefined, signal, timings.attachMs);
  const info = await phone.read(signal);
  await noteReading(stores, phone, info);
  const { installed } = info;
  const known = knownOf(stores.phoneRecords, phone, info);
  const last = await lastJob(stores.ledger.own.history, {
    serial: phone.serial,
    phone: stores.phoneRecords.keyOf(phone),
    outcome: 'updated',
  });
  const lastUpdate = installed.lastUpdate ?? last?.endedAt;
  return {
    phone: { ...known, mode: info.mode, battery: info.battery },
    build: build ?? installed.build ?? 0,
    device: device ?? modelOf(stores, known) ?? '',
    channel: channel ?? channelOf(known) ?? '',
    alias: installed.channelTarget,
    versionDetail: installed.versionDetail ?? '',
    lastUpdate: lastUpdate ? utcSeconds(lastUpdate) : '',
  };
}
