import { resolve } from 'node:path';
import { kindOfFile } from '../../core/backup/read.ts';
import { messageOf, SlipwayError } from '../../core/errors.ts';
import { type BackupFlags, type PhoneFlags, splitPhoneFlags } from '../flags.ts';
import type { Invocation } from '../invocation.ts';
import { askUnseen, canAsk, passphraseOf } from '../terminal/passphrase.ts';
import { runOrder } from './jobs.ts';
import { orderOf } from './orders.ts';

export type BackupCommandFlags = PhoneFlags & BackupFlags;

export interface RestoreFlags extends Pick<PhoneFlags, 'field'>, Pick<BackupFlags, 'passphraseFile'> {
  readonly serial: string;
  readonly ignoreBattery?: boolean;
  readonly yes?: boolean;
}

export async function backup(call: Invocation, flags: BackupCommandFlags): Promise<number> {
  const [phones, rest] = splitPhoneFlags(flags);
  return runOrder(call, await orderOf('backup', rest), phones);
}

export async function restore(call: Invocation, given: string, flags: RestoreFlags): Promise<number> {
  const { serial, field, ignoreBattery, yes } = flags;
  const file = resolve(given);
  const kind = await kindOfFile(file).catch((cause: unknown) => {
    throw new SlipwayError('usage', `${file} cannot be read: ${messageOf(cause)}.`, {
      remedy: 'Give the path of a backup. `slipway backups` lists them.',
    });
  });
  let passphrase = await passphraseOf(flags);
  if (!passphrase && kind === 'encrypted' && canAsk())
    [passphrase] = await askUnseen('Passphrase of the backup: ');
  const order = { kind: 'restore', file, passphrase: passphrase || undefined, ignoreBattery } as const;
  return runOrder(call, order, { serial: [serial], field }, yes);
}
