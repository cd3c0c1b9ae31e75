import type { DataChanges } from '../order/flags.ts';
import { DRAFT_COMMAND, type StagingDirInfo } from '../phone/session.ts';
import type { InstallPass } from '../plan/install-plan.ts';
import { type Payload, withDistinctNames } from '../plan/payload.ts';
import { isFull, onDisk } from '../plan/space.ts';
import { keyringsToLoad } from '../trust/chain.ts';
import { commandFile, isUpdateFile } from './command-file.ts';

/** All that goes into a phone's staging folder for one reboot. */
export interface StagedFiles {
  readonly payloads: readonly Payload[];
  /** Keyrings, signatures and the draft of the command file. */
  readonly small: readonly { readonly name: string; readonly bytes: Buffer }[];
}

/** With no pass, it changes the data partition alone. */
export function stagedFilesOf(pass: InstallPass | undefined, changes: DataChanges): StagedFiles {
  const payloads = withDistinctNames(pass?.payloads ?? []);
  const keyrings = (pass ? keyringsToLoad(pass.chain) : []).map(({ type, file }) => ({
    ...file,
    name: `${type}.tar.xz`,
  }));
  const command = commandFile({
    ...changes,
    keyrings: keyrings.map(({ name }) => name),
    formatSystem: isFull(pass?.images ?? []),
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

/** What the folder can take once old update files are gone. Infinity where the phone does not say. */
export function capacityOf({ freeBytes = Infinity, files }: StagingDirInfo): number {
  return [...files].reduce((sum, [name, size]) => sum + (isUpdateFile(name) ? onDisk(size) : 0), freeBytes);
}
