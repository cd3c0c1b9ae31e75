import * as z from 'zod';
import type { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import { compareIdentity, type Identity } from '../phone/identity.ts';
import type { Phone } from '../phone/phone.ts';
import type { Database } from '../store/database.ts';
import type { Locks } from '../store/locks.ts';
import { Records } from '../store/records.ts';
import { msg } from '../text/message.ts';
import { type KnownView, type PhoneRecord, phoneRecordSchema, standingOf } from './known/known.ts';
import { mostUrgent } from './known/unfinished.ts';
import type { JobRecord } from './record.ts';

/** One record for each physical phone. `remember` in `home/remember.ts` is what changes one. */
export class PhoneRecords {
  /** The key of a record that this process wrote. */
  readonly changed: Emitter<string>;
  readonly #database: Database;
  readonly #locks: Locks;
  readonly #records: Records<PhoneRecord>;
  /** By cache id and by `serial NAME`, which find a phone whose recovery or bootloader gives another serial. */
  readonly #keys: Records<string>;

  constructor(database: Database, locks: Locks) {
    this.#database = database;
    this.#locks = locks;
    this.#records = new Records(database, 'phone', phoneRecordSchema);
    this.#keys = new Records(database, 'phone key', z.string());
    this.changed = this.#records.changed;
  }

  /** Names the physical phone: its serial where that is its own, and otherwise `SERIAL#CACHE-ID`. */
  keyOf(phone: Phone): string {
    const { serial, cacheId, known } = phone;
    const stored = this.#keys.get(cacheId);
    if (stored !== undefined) return stored;
    const named = this.#keys.get(`serial ${serial}`) ?? serial;
    const identities = this.#records.get(named)?.identities ?? [];
    const proofs = known.map((seen) => compareIdentity(identities, seen));
    const isOwn = proofs.includes('same') || (phone.hasOwnSerial && !proofs.includes('other'));
    return isOwn ? named : `${serial}#${cacheId}`;
  }

  /** Only its serial ties it to its record, though the phone of that record was given an id to be known by. */
  isUnproven(phone: Phone): boolean {
    const { identities = [] } = this.get(phone);
    const isSame = phone.known.some((seen) => compareIdentity(identities, seen) === 'same');
    return !isSame && identities.some(({ cacheId }) => cacheId);
  }

  /** Whether a serial or a cache id that was seen leads to another record than the one with this key. */
  isOtherThan(key: string, { serial, ownSerial, hardwareSerial, cacheId }: Identity): boolean {
    const serials = [ownSerial && serial, hardwareSerial].flatMap((name) => name || []);
    const keys = [
      cacheId && this.#keys.get(cacheId),
      ...serials.map((name) => this.#keys.get(`serial ${name}`) ?? (this.#records.get(name) && name)),
    ].filter(Boolean);
    return keys.length > 0 && !keys.includes(key);
  }

  get(phone: Phone): PhoneRecord {
    return this.byKey(this.keyOf(phone));
  }

  byKey(key: string): PhoneRecord {
    return this.#records.get(key) ?? {};
  }

  viewOf(phone: Phone): KnownView {
    return this.viewByKey(this.keyOf(phone));
  }

  viewByKey(key: string): KnownView {
    const record = this.byKey(key);
    const unfinished = mostUrgent(record.unfinished ?? []);
    return { ...standingOf(record), unfinished: unfinished ? this.#current(unfinished) : null };
  }

  /** The unfinished job of every phone that has one. */
  unfinished(): JobRecord[] {
    return this.#database
      .all("SELECT name FROM records WHERE kind = 'phone' AND value -> 'unfinished' IS NOT NULL")
      .flatMap(({ name }) => this.viewByKey(String(name)).unfinished ?? []);
  }

  /** One of this station's jobs, by its `key`. One whose process has died is given as interrupted. */
  job(key: string): JobRecord | undefined {
    const row = this.#database.get('SELECT id, record FROM jobs WHERE key = ?', key);
    if (!row) return undefined;
    const job = { ...(JSON.parse(String(row.record)) as JobRecord), id: Number(row.id) };
    return this.#locks.isHeld(`job ${job.id}`) ? job : asEnded(job);
  }

  /** Takes another station's record where that is newer, and is not about another phone with the same serial. */
  adopt(key: string, theirs: PhoneRecord): void {
    const { identities = [], changedAt = '' } = this.byKey(key);
    const proofs = theirs.identities?.map((seen) => compareIdentity(identities, seen)) ?? [];
    const isOther = proofs.includes('other') && !proofs.includes('same');
    if ((theirs.changedAt ?? '') > changedAt && !isOther) this.#records.set(key, theirs);
  }

  /** With `phone`, it also stores what tells that phone from others. */
  set(key: string, record: PhoneRecord, phone?: Phone): void {
    const { known = [] } = phone ?? {};
    const inOtherModes = record.identities?.filter(({ mode }) => !known.some((one) => one.mode === mode));
    // Later than the record that it replaces, whose station may have a clock that is ahead.
    const now = Math.max(Date.now(), Date.parse(this.byKey(key).changedAt ?? '') + 1 || 0);
    const otherSerials = known.filter(({ serial, ownSerial }) => ownSerial && !key.startsWith(serial));
    for (const name of phone ? [phone.cacheId, ...otherSerials.map(({ serial }) => `serial ${serial}`)] : [])
      if (this.#keys.get(name) !== key) this.#keys.set(name, key);
    this.#records.set(key, {
      ...record,
      identities: [...(inOtherModes ?? []), ...known],
      changedAt: new Date(now).toJSON(),
    });
  }

  /** The history has this station's job as it is now. Another station's is over, since its phone is here. */
  #current(job: JobRecord): JobRecord {
    return this.job(job.key) ?? asEnded(job);
  }
}

function asEnded(job: JobRecord): JobRecord {
  if (job.outcome !== null) return job;
  const error = new SlipwayError('interrupted', msg('The station stopped before this job ended.')).toJSON();
  return { ...job, outcome: 'failed', error };
}
