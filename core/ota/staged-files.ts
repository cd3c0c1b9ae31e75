import { KiB } from '../limits.ts';
import type { StagingDirInfo } from '../phone/phone.ts';
import type { Image } from '../repository/image-index.ts';
import { type Chain, keyringsToLoad } from '../trust/chain.ts';
import { commandFile, type DataChanges, DRAFT_COMMAND, isUpdateFile } from './command-file.ts';
import { type Payload, withDistinctNames } from '../plan/payload.ts';

export interface SmallFile {
  readonly name: string;
  readonly bytes: Buffer;
}

/** All that goes into a phone's inbox for one reboot. */
export interface StagedFiles {
  readonly payloads: readonly Payload[];
  /** Keyrings, signatures and the draft of the command file. */
  readonly small: readonly SmallFile[];
}

/** The images of one reboot. */
export interface InstallPass {
  readonly images: readonly Image[];
  readonly payloads: readonly Payload[];
  readonly chain: Chain;
}

const BLOCK = 4 * KiB;
/** For the command file and recovery's log. */
const RESERVE = 64 * KiB;

export function isFull(images: readonly Image[]): boolean {
  return images.some(({ type }) => type === 'full');
}

/** With no leg, it changes the data partition alone. */
export function stagedFilesOf(leg: InstallPass | undefined, changes: DataChanges): StagedFiles {
  const payloads = withDistinctNames(leg?.payloads ?? []);
  const keyrings = (leg ? keyringsToLoad(leg.chain) : []).map(({ type, file }) => ({
    ...file,
    name: `${type}.tar.xz`,
  }));
  const command = commandFile({
    ...changes,
    keyrings: keyrings.map(({ name }) => name),
    formatSystem: isFull(leg?.images ?? []),
    updates: payloads.map(({ name }) => name),
  });
  const signatures = [...keyrings, ...payloads].map(({ name, signature }) => ({
    name: `${name}.asc`,
    bytes: signature,
  }));
  return {
    payloads,
    small: [...keyrings, ...signatures, { name: DRAFT_COMMAND, bytes: Buffer.from(command) }],
  };
}

/** The space that images take in an inbox, with their signatures and keyrings. */
export function spaceFor(images: readonly Image[], chain: Chain): number {
  const sizes = [
    ...images.flatMap(({ files }) => files.map(({ size }) => size)),
    ...keyringsToLoad(chain).map(({ file }) => file.bytes.length),
  ];
  return sizes.reduce((sum, size) => sum + (Math.ceil(size / BLOCK) + 1) * BLOCK, RESERVE);
}

/** What an inbox can take once old update files are gone. Infinity where the phone does not say. */
export function capacityOf({ freeBytes = Infinity, files }: StagingDirInfo): number {
  return [...files].reduce(
    (sum, [name, size]) => sum + (isUpdateFile(name) ? Math.ceil(size / BLOCK) * BLOCK : 0),
    freeBytes,
  );
}

/** Splits a path into reboots: after each `bootme`, and wherever the inbox would overflow. */
export function splitIntoLegs(images: readonly Image[], chain: Chain, capacity: number): Image[][] {
  const legs: Image[][] = [];
  for (const image of images) {
    const leg = legs.at(-1);
    if (leg && !leg.at(-1)?.bootme && spaceFor([...leg, image], chain) <= capacity) leg.push(image);
    else legs.push([image]);
  }
  return legs;
}
