import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packTarXz } from '../../core/archive/pack.ts';
import { publishBuild } from '../../core/publish/publish.ts';
import { treeAt } from '../../core/publish/tree.ts';
import { scratch } from '../support/scratch.ts';

/** Adds a build with one file to the practice bench's own tree, whose root its phones trust. */
export async function publishOn(station, channel: string, description: string, tag?: string) {
  const rootfs = join(scratch(), 'rootfs.tar.xz');
  await writeFile(rootfs, await packTarXz({ 'system/etc/motd': Buffer.from(description) }));
  const build = { channel, device: 'dinghy', tag, tarballs: [rootfs], descriptions: { '': description } };
  await publishBuild(treeAt(station.channel.folder, station.stores.home), build);
}
