import type { Problem } from '../errors.ts';
import type { Attachment, Identity, PhoneState } from '../phone/phone.ts';
import { isFull } from '../ota/staged-files.ts';
import type { JobView } from '../job/job.ts';
import type { Offer } from '../ota/preview.ts';
import type { Stores } from '../station/stores.ts';
import { channelOf, modelOf } from '../job/context.ts';

/** What a phone says of itself. All but the first four are null where it cannot be read. */
export interface PhoneFacts {
  readonly serial: string;
  readonly state: PhoneState | 'absent';
  readonly port: string | null;
  readonly slot: string | null;
  readonly model: string | null;
  readonly channel: string | null;
  readonly build: number | null;
  readonly battery: number | null;
}

/** The update that pressing Update would install. */
export interface OfferView {
  readonly channel: string;
  /** The phone names no channel, and this one is only proposed: an order must name it. */
  readonly suggested: boolean;
  /** Null where there is no update. */
  readonly target: number | null;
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

export function factsOf(
  stores: Stores,
  serial: string,
  place: Partial<Attachment> | undefined,
  identity?: Identity,
): PhoneFacts {
  const known = identity && { ...identity, serial };
  return {
    serial,
    state: place?.state ?? 'absent',
    port: place?.port ?? null,
    slot: (place?.port && stores.slots.get(place.port)) ?? null,
    model: (known && modelOf(stores, known)) ?? null,
    channel: (known && channelOf(stores, known)) ?? null,
    build: identity?.installed.build ?? null,
    battery: identity?.battery ?? null,
  };
}

export function viewOfOffer({ track, course }: Offer, suggested: boolean): OfferView {
  const { target, images, size, reboots, why } = course.plan;
  return { channel: track.channel.name, suggested, target, full: isFull(images), size, reboots, why };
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
