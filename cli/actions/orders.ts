import { resolve } from 'node:path';
import type * as z from 'zod';
import { SlipwayError } from '../../core/errors.ts';
import { KiB } from '../../core/limits.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import type { InstallOrder, Order } from '../../core/order/order.ts';
import { orderSchema } from '../../core/order/schemas.ts';
import { readSetup } from '../../core/provision/setup.ts';
import { readGivenFile } from '../../core/store/given-file.ts';
import { decodeText } from '../../core/text/decode.ts';
import type { RecipeFlags } from '../commands/install.ts';
import { type PathFlags, type RecoveryFlags, type ResetFlags, resolveSwitch } from '../flags.ts';
import { passphraseOf } from '../terminal/passphrase.ts';

/** An order of any kind with its allow-lists, as `line` and `order save` take it. */
export interface OrderFlags extends PathFlags, ResetFlags, RecoveryFlags, RecipeFlags {
  readonly install?: boolean;
  readonly wipe?: boolean;
  readonly port?: string[];
  readonly model?: string[];
}

export async function lineOrderOf(flags: Omit<OrderFlags, 'yes'>): Promise<LineOrder> {
  const { factory, production, install, port: ports, model: models, ...rest } = resolveSwitch(flags);
  if (install && factory)
    throw new SlipwayError('usage', 'An order can install or reset, not both.', {
      remedy: 'Leave one of them out. An install wipes the phone too.',
    });
  if (!install) refuseRecipeFlags(rest);
  const isReset = factory || (production && !install && rest.channel === undefined);
  if (isReset) return { order: await orderOf(resetKindOf(flags), rest), ports, models };
  const order = install
    ? await installOrderOf({ ...rest, production })
    : await orderOf('update', { ...rest, production });
  return { order, ports, models };
}

export async function passwordOf({ password, passwordFile }: RecoveryFlags): Promise<string | undefined> {
  return passwordFile === undefined ? password : decodeText(await readGivenFile(passwordFile, KiB)).trim();
}

export async function orderOf(
  kind: Order['kind'],
  { passwordFile, to, encrypt, passphraseFile, sshKey, wifi, ...flags }: Omit<RecoveryFlags, 'yes'>,
): Promise<Order> {
  const password = await passwordOf({ ...flags, passwordFile });
  const secrets = { password, passphrase: await passphraseOf({ encrypt, passphraseFile }) };
  const paths = {
    backupFolder: to && resolve(to),
    sshKeys: sshKey?.map((path) => resolve(path)),
    wifi: wifi?.map((path) => resolve(path)),
  };
  // As with a reset, --production says to wipe.
  const wipe = kind === 'update' && flags.production && { wipe: true };
  const fields = Object.entries({ ...flags, ...wipe, ...secrets, ...paths, kind });
  const { data, error } = orderSchema.safeParse(
    Object.fromEntries(fields.filter(([, value]) => value !== undefined)),
  );
  if (!data) throw new SlipwayError('usage', error.issues.map((issue) => inFlags(issue, kind)).join(' '));
  await readSetup(data);
  return data;
}

/** A recipe has `channel` and `wipe` among its options, and an order has them as fields. */
export async function installOrderOf({
  option = [],
  file,
  ...flags
}: RecipeFlags &
  Omit<RecoveryFlags, 'yes'> & {
    channel?: string;
    device?: string;
    revision?: number;
  }): Promise<InstallOrder> {
  const wrong = (message: string, remedy: string): SlipwayError =>
    new SlipwayError('usage', message, { remedy });
  const pairs = option.map((pair): [string, string] => {
    const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (name) return [name.trim(), value.trim()];
    throw wrong(`--option ${pair} has no value.`, 'Give it as NAME=VALUE, such as wipe=false.');
  });
  const { wipe, channel = flags.channel, ...options } = Object.fromEntries(pairs);
  if (wipe !== undefined && wipe !== 'true' && wipe !== 'false')
    throw wrong(`The option wipe cannot be ${wipe}.`, 'Give true or false.');
  if (channel !== (flags.channel ?? channel)) throw wrong('Two channels are given.', 'Give only -c CHANNEL.');
  const fields = {
    ...flags,
    channel,
    ...(wipe !== undefined && { wipe: wipe === 'true' }),
    ...(Object.keys(options).length > 0 && { options: Object.fromEntries(Object.entries(options).sort()) }),
    files: file?.map((path) => resolve(path)),
  };
  return (await orderOf('install', fields)) as InstallOrder;
}

/** These flags mean something only with --install. */
export function refuseRecipeFlags({ option, file, unlock }: RecipeFlags): void {
  const [name] = Object.entries({ option, file, unlock }).find(([, value]) => value) ?? [];
  if (name)
    throw new SlipwayError('usage', `--${name} is only for a first install.`, {
      remedy: 'Add --install, or leave it out.',
    });
}

export function flagOf(key: PropertyKey): string {
  return `--${String(key).replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

function inFlags(issue: z.core.$ZodIssue, kind: Order['kind']): string {
  if (issue.code === 'unrecognized_keys')
    return `${kind === 'install' ? 'A first install' : 'A reset'} takes no ${issue.keys.map(flagOf).join(' or ')}.`;
  const [key] = issue.path;
  if (key === 'wipe' && kind === 'install') return `The option wipe cannot be false: ${issue.message}.`;
  if (key === 'backup') return `--backup is missing: ${issue.message}`;
  if (key === 'backupFolder') return '--to must name a folder.';
  if (key === 'passphrase' || key === 'setup') return issue.message;
  if (key === 'os' && issue.code === 'custom') return issue.message;
  if (key === undefined) return `--wipe is missing: ${issue.message}.`;
  return `${flagOf(key)} is ${issue.code === 'too_small' ? 'empty' : `not valid: ${issue.message}`}.`;
}

export function resetKindOf({ factory, production }: ResetFlags): Order['kind'] {
  if (factory || production) return factory ? 'factory-reset' : 'production-reset';
  throw new SlipwayError('usage', 'Say which kind of reset you want.', {
    remedy: 'Give --factory or --production.',
  });
}
