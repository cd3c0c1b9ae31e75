import type { Config } from '../config/config.ts';
import type { Problem } from '../errors.ts';
import type { JobView } from '../job/job.ts';
import { requireIdle } from '../job/selection.ts';
import type { Stores } from '../home/stores.ts';
import { knownOf } from '../ota/identify.ts';
import type { Phone } from '../phone/phone.ts';
import type { PhoneInfo } from '../phone/session.ts';
import type { AttachedPhone } from '../phone/tracker.ts';
import type { PhoneState } from '../phone/transport.ts';
import { channelOf, type KnownPhone, modelOf } from '../plan/model.ts';
import type { Offer } from '../plan/offer.ts';
import { nameOfBuild, tagOf } from '../plan/releases.ts';
import { isFull } from '../plan/space.ts';

/** What a phone says of itself. From `model` on, each is null where it cannot be read. */
export interface PhoneFacts {
  /** Names it in a request: its serial or, where that is not its own, `SERIAL@PORT`. */
  readonly id: string;
  readonly serial: string;
  readonly state: PhoneState | 'absent';
  readonly port: string | null;
  readonly slot: string | null;
  readonly model: string | null;
  /** What people call that model, such as Google Pixel 3a. */
  readonly modelName: string | null;
  readonly channel: string | null;
  readonly build: number | null;
  /** What people call that build, such as OTA-12. */
  readonly buildName: string | null;
  readonly battery: number | null;
  /** It is booted into something other than Ubuntu Touch, such as Android. */
  readonly otherSystem: boolean;
}

/** The update that pressing Update would install. */
export interface OfferView {
  readonly channel: string;
  /** The phone names no channel, and this one is only proposed: an order must name it. */
  readonly suggested: boolean;
  /** Null where there is no update. */
  readonly target: number | null;
  readonly targetName: string | null;
  /** The channel of the next release that has this model and track. An order with `upgrade` goes there. */
  readonly newerRelease: string | null;
  readonly full: boolean;
  readonly size: number;
  readonly reboots: number;
  readonly why: string;
}

export interface PhoneCard extends PhoneFacts {
  readonly checking: boolean;
  /** The least charge for an update, where the battery is under it. */
  readonly chargeTo: number | null;
  readonly offer: OfferView | null;
  /** Why the phone cannot be read, or has no offer. */
  readonly problem: Problem | null;
  /** Its running job, or its last one until that is dismissed. */
  readonly job: JobView | null;
}

export type Place = Pick<AttachedPhone, 'id' | 'serial'> & Partial<AttachedPhone>;

/** Reads a phone that has no job. A bootloader tells only a name for the model. */
export async function readIdle(
  stores: Stores,
  phone: Phone,
  signal: AbortSignal,
): Promise<{ info?: PhoneInfo; known: KnownPhone }> {
  requireIdle(stores, phone);
  const info = await phone.readAnyMode(signal);
  if ('bootloader' in info) return { known: { serial: phone.serial, product: info.product, installed: {} } };
  return { info, known: knownOf(stores.phoneRecords, phone, info) };
}

export function factsOf(
  config: Config,
  { id, serial, state, port }: Place,
  info?: PhoneInfo,
  known?: KnownPhone,
): PhoneFacts {
  const model = known && modelOf(config, known);
  return {
    id,
    serial,
    state: state ?? 'absent',
    port: port ?? null,
    slot: (port && config.slots.get(port)) ?? null,
    model: model ?? null,
    modelName: config.modelNames.nameOf(model) ?? null,
    channel: (known && channelOf(known)) ?? null,
    build: info?.installed.build ?? null,
    buildName: tagOf(info?.installed.versionDetail) ?? null,
    battery: info?.battery ?? null,
    otherSystem: info?.otherSystem ?? false,
  };
}

export function viewOfOffer(
  { deviceIndex: { channel, index }, path, newerRelease }: Offer,
  suggested: boolean,
): OfferView {
  const { target, images, size, reboots, why } = path.plan;
  return {
    channel: channel.name,
    suggested,
    target,
    targetName: nameOfBuild(index.images, target) ?? null,
    newerRelease: newerRelease ?? null,
    full: isFull(images),
    size,
    reboots,
    why,
  };
}

const byNumber = new Intl.Collator('en', { numeric: true }).compare;

/** The hub's order, then phones with no port by serial. */
export function byPort(
  a: Pick<PhoneFacts, 'port' | 'serial'>,
  b: Pick<PhoneFacts, 'port' | 'serial'>,
): number {
  return (
    Number(a.port === null) - Number(b.port === null) ||
    byNumber(a.port ?? '', b.port ?? '') ||
    byNumber(a.serial, b.serial)
  );
}
