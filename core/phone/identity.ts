import * as z from 'zod';
import { FASTBOOT_MODES } from './bootloader.ts';
import { MODES } from './session.ts';

/** What tells one phone from another, as it was read in one mode. It is stored. */
export const identitySchema = z.object({
  mode: z.enum([...MODES, ...FASTBOOT_MODES]),
  serial: z.string(),
  /** The serial is no placeholder, and no other phone was seen with it. */
  ownSerial: z.boolean(),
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
  const anyId = (test: typeof equal): boolean =>
    known.some(({ machineId, cacheId }) => test(machineId, seen.machineId) || test(cacheId, seen.cacheId));
  if (anyId(equal)) return 'same';
  if (anyId(differ) || differ(before?.product, seen.product)) return 'other';
  return before?.cacheId && seen.cacheId === null ? 'other' : 'unknown';
}

/** Whether a new connection leads to the known phone. `restarting` says that its job expects one. */
export function isSamePhone(known: readonly Identity[], seen: Identity, restarting: boolean): boolean {
  const proven = compareIdentity(known, seen);
  if (proven !== 'unknown') return proven === 'same';
  const names = known.flatMap(({ product, device }) => [product, device]).filter(Boolean);
  const modelFits = names.length === 0 || [seen.product, seen.device].some((name) => names.includes(name));
  const followsPort = restarting && equal(known.at(-1)?.port, seen.port);
  const hasItsSerial = seen.ownSerial && known.some(({ serial }) => serial === seen.serial);
  const mayBeItsModel = modelFits || seen.product === undefined;
  // A system and its recovery may have a cache each, but only all other signs together outweigh a missing id.
  if (seen.cacheId === null && known.some(({ cacheId }) => cacheId))
    return hasItsSerial && followsPort && mayBeItsModel;
  // A recovery may give another serial than its system does, or another name for the model, but not both.
  return [hasItsSerial, followsPort, mayBeItsModel].filter(Boolean).length >= 2;
}

/** Whether two connections lead to one phone, by cable and by network. A phone has only one USB port. */
export function areTwoLinks(a: Identity, b: Identity): boolean {
  return equal(a.machineId, b.machineId) && !differ(a.port, b.port);
}
