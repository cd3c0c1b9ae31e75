import { dropOldBuilds, pullBuild, setPhase } from '../../core/publish/builds.ts';
import { aliasChannel, redirectChannel, setHidden } from '../../core/publish/channel-links.ts';
import {
  addDeviceKeyring,
  blacklistKey,
  type KeyChange,
  rotateSigningKey,
} from '../../core/publish/rekey.ts';
import { repair } from '../../core/publish/transaction.ts';
import { checkIsTree } from '../../core/publish/editor.ts';
import { type Track, treeAt } from '../../core/publish/tree.ts';
import { plural } from '../../core/text/units.ts';
import type { Invocation } from '../invocation.ts';

export interface DropFlags extends Track {
  readonly keep: number;
}

export async function phase(
  call: Invocation,
  folder: string,
  track: Track,
  build: number,
  percentage: number,
): Promise<void> {
  await setPhase(treeAt(folder, call.home), track, build, percentage);
  const text = `Build ${build} of ${nameOf(track)} is offered to ${percentage}% of phones.`;
  call.out.record('phased', { ...track, build, percentage }, text);
}

export async function pull(call: Invocation, folder: string, track: Track, build: number): Promise<void> {
  await pullBuild(treeAt(folder, call.home), track, build);
  const text = `Build ${build} of ${nameOf(track)} is pulled. Phones that have it keep it until the next.`;
  call.out.record('pulled', { ...track, build }, text);
}

export async function drop(call: Invocation, folder: string, { keep, ...track }: DropFlags): Promise<void> {
  const builds = await dropOldBuilds(treeAt(folder, call.home), track, keep);
  call.out.record(
    'dropped',
    { ...track, builds },
    `Dropped ${plural(builds.length, 'build')} of ${nameOf(track)}.`,
  );
}

export async function link(
  call: Invocation,
  folder: string,
  kind: 'alias' | 'redirect',
  name: string,
  target: string,
): Promise<void> {
  await (kind === 'alias' ? aliasChannel : redirectChannel)(treeAt(folder, call.home), name, target);
  const text = `${name} ${kind === 'alias' ? 'is an alias for' : 'redirects to'} ${target}.`;
  call.out.record('linked', { channel: name, [kind]: target }, text);
}

export async function hide(
  call: Invocation,
  folder: string,
  channel: string,
  hidden: boolean,
): Promise<void> {
  await setHidden(treeAt(folder, call.home), channel, hidden);
  call.out.record('visibility', { channel, hidden }, `${channel} is ${hidden ? 'hidden' : 'listed'}.`);
}

export async function rotate(call: Invocation, folder: string): Promise<void> {
  reportKey(call, 'image-signing', await rotateSigningKey(treeAt(folder, call.home), call.signal));
}

export async function deviceKey(call: Invocation, folder: string, track: Track): Promise<void> {
  reportKey(call, 'device-signing', await addDeviceKeyring(treeAt(folder, call.home), track));
}

export async function blacklist(call: Invocation, folder: string, key: string): Promise<void> {
  const keys = await blacklistKey(treeAt(folder, call.home), key);
  call.out.record('blacklist', { keys }, `The blacklist now holds ${keys.join(', ')}.`);
}

export async function repairTree(call: Invocation, folder: string): Promise<void> {
  const finished = await repair(folder, call.signal);
  if (!finished) checkIsTree(folder);
  call.out.record(
    'repaired',
    { finished },
    finished ? 'The change is finished.' : 'No change was half made.',
  );
}

function reportKey({ out }: Invocation, keyring: string, { key, retired }: KeyChange): void {
  out.record('key', { keyring, key, retired: retired ?? null }, `The ${keyring} key is now ${key}.`);
  if (retired)
    out.line(`It replaces ${retired}. If that one got out, revoke it with \`slipway tree blacklist\`.`);
}

function nameOf({ channel, device }: Track): string {
  return `${channel} for ${device}`;
}
