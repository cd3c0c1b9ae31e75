import { KiB } from '../limits.ts';
import type { DataChanges, Setup } from '../order/flags.ts';
import { dataChangesOf, type Order } from '../order/order.ts';
import { readGivenFile } from '../store/given-file.ts';
import { parseSshKeys } from './ssh-keys.ts';
import { parseWifi } from './wifi.ts';

const MAX_FILE_BYTES = 256 * KiB;

/** Reads the files that an order names, and throws for one that cannot be used. Only their paths are ever stored. */
export async function readSetup({ sshKeys = [], wifi = [], skipWizard }: Order): Promise<Setup | undefined> {
  if (sshKeys.length + wifi.length === 0 && !skipWizard) return undefined;
  const parsed = <T>(paths: readonly string[], parse: (bytes: Buffer, path: string) => T): Promise<T[]> =>
    Promise.all(paths.map(async (path) => parse(await readGivenFile(path, MAX_FILE_BYTES), path)));
  return {
    sshKeys: (await parsed(sshKeys, parseSshKeys)).flat(),
    networks: await parsed(wifi, parseWifi),
    skipWizard: skipWizard ?? false,
  };
}

/** A job reads these before it changes anything, so that a wrong file costs the phone nothing. */
export async function readChanges(order: Order): Promise<DataChanges> {
  return { ...dataChangesOf(order), setup: await readSetup(order) };
}
