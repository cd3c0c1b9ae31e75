import { createHash } from 'node:crypto';
import { packTarXz } from '../archive/pack.ts';
import { withSignature } from '../repository/channels.ts';
import type { Image } from '../repository/image-index.ts';
import type { Editor } from './editor.ts';
import type { Payload } from './pool.ts';
import { type Track, trackPath } from './tree.ts';

export function versionDetailOf(version: number, tag?: string): string {
  return `${tag === undefined ? '' : `tag=${tag},`}version=${version}`;
}

/** Publishes the last file of an image, which tells the phone what it now is. */
export async function putVersionFile(
  editor: Editor,
  track: Track,
  { version, versionDetail }: Pick<Image, 'version' | 'versionDetail'>,
  aliasOf?: string,
): Promise<Payload> {
  const ini = [
    '[service]',
    `channel: ${track.channel}`,
    ...(aliasOf ? [`channel_target: ${aliasOf}`] : []),
    `device: ${track.device}`,
    `build_number: ${version}`,
    `version_detail: ${versionDetail}`,
  ];
  const tarball = await packTarXz({
    'system/etc/ubuntu-build': `${version}\n`,
    'system/etc/system-image/channel.ini': `${ini.join('\n')}\n`,
    'system/etc/system-image/config.d/00_default.ini': { symlink: '../client.ini' },
    'system/etc/system-image/config.d/01_channel.ini': { symlink: '../channel.ini' },
  });
  const checksum = createHash('sha256').update(tarball).digest('hex');
  // An alias may be pointed elsewhere, and a published name never gets other contents.
  const path = trackPath(track, `version-${version}${aliasOf ? `-${checksum.slice(0, 8)}` : ''}.tar.xz`);
  if (!editor.files.has(path) || !tarball.equals(await editor.files.read(path))) {
    await (await editor.signerOf(track)).put(path, tarball);
  }
  return { ...withSignature(path), checksum, size: tarball.length };
}
