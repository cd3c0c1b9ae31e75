import * as z from 'zod';
import { FASTBOOT_MODES } from './bootloader.ts';
import { MODES } from './session.ts';

/** What tells one phone from another, as it was read in one mode. It is stored. */
export const identitySchema = z.object({
  mode: z.enum([...MODES, ...FASTBOOT_MODES]),
  serial: z.string(),
  /** The serial is no placeholder, and no other phone was seen with it. */
  ownSerial: z.boolean(),
  /** `ro.serialno` or the bootloader's `serialno`, where that is the phone's own. */
  hardwareSerial: z.string().optional(),
  port: z.string().optional(),
  product: z.string().optional(),
  /** The installed system's name for the model. */
  device: z.string().optional(),
  machineId: z.string().optional(),
  /** Null where the cache can be read and has none. */
  cacheId: z.string().nullish(),
});

export type Identity = z.infer<typeof identitySchema>;

/** Counting digits, one repeated character, or adb's and Android's words for none. */
const PLACEHOLDER = /^(0?1234567(8|89|890)?(abcdef)?|(.)\4*|\(no serial number\)|unknown|android|)$/i;

export function isPlaceholder(serial: string): boolean {
  return PLACEHOLDER.test(serial);
}

type Value = string | null | undefined;
const equal = (a: Value, b: Value): boolean => Boolean(a) && a === b;
const differ = (a: Value, b: Value): boolean => Boolean(a) && Boolean(b) && a !== b;

/** What a phone's own answers prove, against the last reading in each mode. Its port proves nothing here. */
export function compareIdentity(known: readonly Identity[], seen: Identity): 'same' | 'other' | 'unknown' {
  const before = known.find(({ mode }) => mode === seen.mode);
  // First, because an image may have a machine id built in.
  if (before?.ownSerial && seen.ownSerial && before.serial !== seen.serial) return 'other';
  if (differ(before?.hardwareSerial, seen.hardwareSerial)) return 'other';
  const anyId = (test: typeof equal): boolean =>
    known.some(({ machineId, cacheId }) => test(machineId, seen.machineId) || test(cacheId, seen.cacheId));
  if (anyId(equal)) return 'same';
  if (anyId(differ) || differ(before?.product, seen.product)) return 'other';
  return before?.cacheId && seen.cacheId === null ? 'other' : 'unknown';
}

/** What a job knows of a new connection, besides what the phone there says. */
export interface Circumstances {
  /** The job has asked for a restart. It is `late` once the phone has been away for longer than a restart takes. */
  readonly restart?: 'recent' | 'late';
  /** The station has a record of the phone that was seen, and that is not the record of the job's phone. */
  readonly isOnRecord?: boolean;
  /** It runs a system that the job's phone is not expected to have. */
  readonly hasOtherSystem?: boolean;
}

/**
 * Whether a new connection leads to the known phone. It is `doubtful` where the port and the model fit and
 * nothing more does, so that only a person can tell.
 */
export function recognise(
  known: readonly Identity[],
  seen: Identity,
  { restart, isOnRecord, hasOtherSystem }: Circumstances,
): 'same' | 'other' | 'doubtful' {
  const proven = compareIdentity(known, seen);
  if (proven !== 'unknown') return proven;
  const names = known.flatMap(({ product, device }) => [product, device]).filter(Boolean);
  const modelFits =
    names.length === 0 ||
    seen.product === undefined ||
    [seen.product, seen.device].some((name) => names.includes(name));
  const onItsPort = equal(known.at(-1)?.port, seen.port);
  const followsPort = restart !== undefined && onItsPort;
  const knownSerials = known.flatMap(({ serial, hardwareSerial }) => [serial, hardwareSerial ?? '']);
  const seenSerials = [seen.ownSerial && seen.serial, seen.hardwareSerial].filter((serial) => !!serial);
  const hasItsSerial = knownSerials.some((serial) => seenSerials.includes(serial));

  // A system and its recovery may have a cache each, but only all other signs together outweigh a missing id.
  if (seen.cacheId === null && known.some(({ cacheId }) => cacheId))
    return hasItsSerial && followsPort && modelFits ? 'same' : 'other';
  // A recovery may give another serial than its system does, or another name for the model, but not both.
  if (hasItsSerial) return modelFits || followsPort ? 'same' : 'other';
  if (!onItsPort || !modelFits) return 'other';
  const hasOtherSerial = seenSerials.length > 0 && !knownSerials.every(isPlaceholder);
  return restart === 'recent' && !hasOtherSerial && !isOnRecord && !hasOtherSystem ? 'same' : 'doubtful';
}

/** Whether two connections lead to one phone, by cable and by network. A phone has only one USB port. */
export function areTwoLinks(a: Identity, b: Identity): boolean {
  return equal(a.machineId, b.machineId) && !differ(a.port, b.port);
}
