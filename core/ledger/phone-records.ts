import * as z from 'zod';
import { FLAG_STATES, FLAGS } from '../order/flags.ts';
import { compareIdentity, identitySchema } from '../phone/identity.ts';
import type { Phone } from '../phone/phone.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';

/** What a committed command file should lead to. It is stored, so that another run can take over. */
const expectationSchema = z.object({
  /** The build that the phone should start. Absent where no image is applied, or none is known. */
  target: z.int().optional(),
  /** The channel that its images name. */
  channel: z.string().optional(),
  /** What the system said before, where it could be read. */
  from: z.int().optional(),
  fromChannel: z.string().optional(),
  machineId: z.string().optional(),
  /** Images are applied; otherwise only the data partition changes. */
  updates: z.boolean(),
  full: z.boolean(),
  wipe: z.boolean(),
  /** In the order in which they are applied, each with its unpacked size where that is known. */
  payloads: z.array(z.object({ name: z.string(), bytes: z.int() })).optional(),
  /** What becomes of each flag if the run finishes. */
  flags: z.partialRecord(z.enum(FLAGS), z.enum(FLAG_STATES)).optional(),
  /** Whether adb will answer once the phone has started. */
  adbAfter: z.enum(['on', 'off', 'unknown']),
  /** An earlier run's log may still be there, so a log alone does not show that this run began. */
  oldLogStays: z.boolean().optional(),
  /** The first start of another release takes much longer. */
  newRelease: z.boolean().optional(),
  /** The order that it is for. Only a job with the same one may take its end for a result. */
  goal: z.string().optional(),
  /** The order needs more reboots after this one. */
  more: z.boolean().optional(),
  bootme: z.boolean().optional(),
});

export type Expectation = z.infer<typeof expectationSchema>;

export const phoneRecordSchema = z.object({
  /** Whom this record is about, since a serial may turn out to be shared. */
  identities: z.array(identitySchema).readonly().optional(),
  channel: z.string().optional(),
  device: z.string().optional(),
  /** A command file was committed, and nobody has seen what came of it. */
  expected: expectationSchema.optional(),
  /** The system may be half written, and only a full image is sure to mend it. */
  needsFullImage: z.boolean().optional(),
  /** Of two stations' records of a phone, the newer one holds. */
  changedAt: z.iso.datetime().optional(),
});

/** What the station remembers of a phone between jobs. */
export type PhoneRecord = z.infer<typeof phoneRecordSchema>;

export class PhoneRecords {
  readonly #records: Records<PhoneRecord>;
  /** By cache id, which finds a phone whose recovery gives another serial. */
  readonly #keys: Records<string>;

  constructor(database: Database) {
    this.#records = new Records(database, 'phone', phoneRecordSchema);
    this.#keys = new Records(database, 'phone key', z.string());
  }

  /** Names the physical phone: its serial where that is its own, and otherwise `SERIAL#CACHE-ID`. */
  keyOf(phone: Phone): string {
    const { serial, cacheId, known } = phone;
    const stored = this.#keys.get(cacheId);
    if (stored !== undefined) return stored;
    const identities = this.#records.get(serial)?.identities ?? [];
    const proofs = known.map((seen) => compareIdentity(identities, seen));
    const isOwn = proofs.includes('same') || (phone.hasOwnSerial && !proofs.includes('other'));
    return isOwn ? serial : `${serial}#${cacheId}`;
  }

  /** Only its serial ties it to its record, though the phone of that record was given an id to be known by. */
  isUnproven(phone: Phone): boolean {
    const { identities = [] } = this.get(phone);
    const isSame = phone.known.some((seen) => compareIdentity(identities, seen) === 'same');
    return !isSame && identities.some(({ cacheId }) => cacheId);
  }

  get(phone: Phone): PhoneRecord {
    return this.byKey(this.keyOf(phone));
  }

  byKey(key: string): PhoneRecord {
    return this.#records.get(key) ?? {};
  }

  /** Takes another station's record where that is newer, and is not about another phone with the same serial. */
  adopt(key: string, theirs: PhoneRecord): void {
    const { identities = [], changedAt = '' } = this.byKey(key);
    const proofs = theirs.identities?.map((seen) => compareIdentity(identities, seen)) ?? [];
    const isOther = proofs.includes('other') && !proofs.includes('same');
    if ((theirs.changedAt ?? '') > changedAt && !isOther) this.#records.set(key, theirs);
  }

  update(phone: Phone, change: PhoneRecord): void {
    const key = this.keyOf(phone);
    const record = this.#records.get(key);
    const inOtherModes = record?.identities
      ?.filter(({ mode }) => !phone.known.some((one) => one.mode === mode))
      .map((identity) => (change.expected?.wipe ? { ...identity, machineId: undefined } : identity));
    this.#set(key, { ...record, ...change, identities: [...(inOtherModes ?? []), ...phone.known] });
    if (this.#keys.get(phone.cacheId) !== key) this.#keys.set(phone.cacheId, key);
  }

  /** A first install has begun to write, so nothing that was known of the phone's system holds. */
  renew(phone: Phone): void {
    this.#records.set(this.keyOf(phone), { identities: phone.known, needsFullImage: true });
  }

  /** Somebody has seen what came of the phone's last command file. */
  settle(key: string): void {
    const record = this.#records.get(key);
    if (record) this.#set(key, { ...record, expected: undefined });
  }

  /** Always later than the record that it replaces, whose station may have a clock that is ahead. */
  #set(key: string, record: PhoneRecord): void {
    const now = Math.max(Date.now(), record.changedAt ? Date.parse(record.changedAt) + 1 : 0);
    this.#records.set(key, { ...record, changedAt: new Date(now).toJSON() });
  }
}
