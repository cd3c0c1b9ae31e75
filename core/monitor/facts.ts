import type { Config } from '../config/config.ts';
import type { Stores } from '../home/stores.ts';
import { requireIdle } from '../job/selection.ts';
import { knownOf, noteReading } from '../ota/note-reading.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import type { AttachedPhone } from '../phone/tracker.ts';
import type { PhoneState } from '../phone/transport.ts';
import { channelOf, type KnownPhone, modelOf } from '../plan/model.ts';
import { tagOf } from '../plan/releases.ts';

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

export type Place = Pick<AttachedPhone, 'id' | 'serial'> & Partial<AttachedPhone>;

export interface IdleReading {
  /** A bootloader has none. It tells only a name for the model. */
  readonly info?: Reading;
  readonly known: KnownPhone;
}

/** Reads a phone that has no job, and brings its stored record up to date. */
export async function readIdle(stores: Stores, phone: Phone, signal: AbortSignal): Promise<IdleReading> {
  requireIdle(stores, phone);
  const info = await phone.readAnyMode(signal);
  await noteReading(stores, phone, info);
  if ('bootloader' in info) return { known: { serial: phone.serial, product: info.product, installed: {} } };
  return { info, known: knownOf(stores.phoneRecords, phone, info) };
}

export function factsOf(
  config: Config,
  { id, serial, state, port }: Place,
  { info, known }: Partial<IdleReading> = {},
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
