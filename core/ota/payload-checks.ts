import { createReadStream } from 'node:fs';
import * as z from 'zod';
import { tarEntries } from '../archive/tar.ts';
import { unpackedSize, unxz } from '../archive/xz.ts';
import { findXzObstacle } from '../archive/xz/plain-lzma2.ts';
import { Memo } from '../async/memo.ts';
import { type Check, check, failedCheck } from '../job/check.ts';
import { MiB } from '../limits.ts';
import type { StagingOptions } from '../order/order.ts';
import type { InstallPass } from '../plan/install-plan.ts';
import type { Payload } from '../plan/payload.ts';
import { isFull, onDisk } from '../plan/space.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';
import { msg, size } from '../text/message.ts';
import type { Preflight } from './preflight.ts';

/** A payload that lies whole in the station's cache. */
export interface CachedPayload extends Pick<Payload, 'name' | 'checksum' | 'size'> {
  readonly path: string;
  /** From its xz index, or its own size where it has none. */
  readonly unpacked: number;
}

const contentsSchema = z.object({ systemBytes: z.int(), partitionBytes: z.int() });
type Contents = z.infer<typeof contentsSchema>;

const ROOTFS = /^(rootfs|ubports|ubuntu)\b/;
const MAX_OPENED_BYTES = 256 * MiB;
/** Phones of one model ask at the same moment. */
const opening = new Memo<Contents>(0);

/** `paths` says where each payload lies. */
export function allAsCached(
  payloads: readonly Payload[],
  paths: readonly string[],
): Promise<CachedPayload[]> {
  return Promise.all(payloads.map((payload, at) => asCached(payload, paths[at] ?? '')));
}

export async function asCached({ name, checksum, size }: Payload, path: string): Promise<CachedPayload> {
  const [unpacked] = await Promise.allSettled([unpackedSize(path)]);
  return { name, checksum, size, path, unpacked: unpacked.status === 'fulfilled' ? unpacked.value : size };
}

/** The checks that need the payloads themselves. Recovery would meet any of these failures only after its format. */
export async function checkPayloads(
  database: Database,
  pass: InstallPass,
  payloads: readonly CachedPayload[],
  { capacity, stagingDir: { systemBytes = Infinity } }: Pick<Preflight, 'capacity' | 'stagingDir'>,
  order: StagingOptions,
): Promise<Check[]> {
  const undecodable = await checkCompression(payloads);
  if (undecodable) return [undecodable];
  const checks: Check[] = [];
  for (const [at, payload] of payloads.entries()) {
    // Recovery deletes each payload once it is applied.
    const room = capacity - payloads.slice(at).reduce((sum, { size }) => sum + onDisk(size), 0);
    const needed = payload.unpacked > room ? (await contentsOf(database, payload)).partitionBytes : 0;
    if (needed === 0 || needed <= room) continue;
    const detail = msg(
      "{name} holds {needed} of partition images. Recovery unpacks them in the phone's cache, which has {room} left.",
      { name: payload.name, needed: size(needed), room: size(Math.max(room, 0)) },
    );
    checks.push(failedCheck(msg('Partition images'), 'no-space', detail));
  }
  const system = await checkSystemSize(database, pass, payloads, systemBytes, order);
  return system ? [...checks, system] : checks;
}

/** Recovery passes over a payload that its xzcat cannot decode, and still ends well. */
export async function checkCompression(payloads: readonly CachedPayload[]): Promise<Check | undefined> {
  for (const { name, path } of payloads) {
    const obstacle = await findXzObstacle(path);
    if (!obstacle) continue;
    const details = {
      'not-xz': msg('{name} is not a whole xz file.', { name }),
      filter: msg('{name} is compressed with an xz filter that recovery may not have.', { name }),
      dictionary: msg('{name} is compressed with a larger xz dictionary than recovery can use.', { name }),
    };
    return failedCheck(msg('Compression'), 'cannot-unpack', details[obstacle]);
  }
  return undefined;
}

/** A delta mostly replaces files, so it is known not to fit only where it is too large by itself. */
export async function checkSystemSize(
  database: Database,
  { images }: InstallPass,
  payloads: readonly CachedPayload[],
  systemBytes: number,
  order: StagingOptions,
): Promise<Check | undefined> {
  const name = msg('System size');
  const full = isFull(images);
  if (systemBytes === Infinity) {
    const detail = msg('The phone does not tell the size of its system partition.');
    return full ? check(name, 'unknown', detail) : undefined;
  }
  const sizeOf = async (some: readonly CachedPayload[]): Promise<number> => {
    const atMost = some.reduce((sum, { unpacked }) => sum + unpacked, 0);
    if (atMost <= systemBytes) return atMost;
    const contents = await Promise.all(some.map((payload) => contentsOf(database, payload)));
    return contents.reduce((sum, one) => sum + one.systemBytes, 0);
  };
  const firstDelta = full ? payloads.length - images.slice(1).flatMap(({ files }) => files).length : 0;
  const parts = [payloads.slice(0, firstDelta), ...payloads.slice(firstDelta).map((payload) => [payload])];
  const needed = Math.max(...(await Promise.all(parts.map(sizeOf))));
  const detail = msg('The image unpacks to {needed}, and the system partition holds {systemBytes}.', {
    needed: size(needed),
    systemBytes: size(systemBytes),
  });
  if (needed <= systemBytes) return full ? check(name, 'pass', detail) : undefined;
  const accepted = order.ignoreSystemSize;
  return accepted ? check(name, 'warn', detail) : failedCheck(name, 'system-too-small', detail);
}

/** Only for a payload whose whole unpacked size would not fit. A rootfs takes minutes to unpack, and holds the system alone. */
async function contentsOf(
  database: Database,
  { name, checksum, size, path, unpacked }: CachedPayload,
): Promise<Contents> {
  if (ROOTFS.test(name) || size > MAX_OPENED_BYTES) return { systemBytes: unpacked, partitionBytes: 0 };
  const known = new Records(database, 'payload contents', contentsSchema);
  const contents = known.get(checksum) ?? (await opening.get(checksum, () => measure(path)));
  known.set(checksum, contents);
  return contents;
}

async function measure(path: string): Promise<Contents> {
  const contents = { systemBytes: 0, partitionBytes: 0 };
  for await (const { header } of tarEntries(unxz(createReadStream(path)))) {
    const [folder] = header.name.replace(/^\.\//, '').split('/');
    if (folder === 'system') contents.systemBytes += onDisk(header.size ?? 0);
    if (folder === 'partitions') contents.partitionBytes += onDisk(header.size ?? 0);
  }
  return contents;
}
