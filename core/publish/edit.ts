import { SlipwayError } from '../errors.ts';
import { type Image, totalSize } from '../repository/image-index.ts';
import { Editor } from './editor.ts';
import { Transaction } from './transaction.ts';
import type { Track, Tree } from './tree.ts';
import { putVersionFile } from './version-file.ts';

/** Makes one change to a tree, whole or not at all, and brings its aliases and redirects along. */
export async function editTree<T>(
  tree: Tree,
  signal: AbortSignal,
  change: (editor: Editor) => T | Promise<T>,
): Promise<T> {
  await using files = await Transaction.begin(tree.folder, signal);
  const editor = await Editor.open(tree, files, signal);
  const result = await change(editor);
  await followAliases(editor);
  followRedirects(editor);
  await editor.save();
  return result;
}

/** An alias or a redirect has no builds of its own to change. */
export function checkOwnsBuilds(editor: Editor, name: string): void {
  const channel = editor.channels.get(name);
  const target = channel?.alias ?? channel?.redirect;
  if (target === undefined) return;
  throw new SlipwayError('usage', `Channel ${name} only follows ${target}.`, { remedy: `Use ${target}.` });
}

async function followAliases(editor: Editor): Promise<void> {
  for (const { name, alias } of [...editor.channels.values()]) {
    if (alias === undefined) continue;
    for (const device of editor.channels.get(alias)?.devices.keys() ?? []) {
      const [track, target] = [name, alias].map((channel) => ({ channel, device })) as [Track, Track];
      editor.addTrack(track);
      if (editor.isEdited(track) || editor.isEdited(target)) await copyImages(editor, target, track);
    }
  }
}

/** An alias shares its target's payloads, but its version files tell the phone both names. */
async function copyImages(editor: Editor, target: Track, track: Track): Promise<void> {
  await editor.images(track);
  const images: Image[] = [];
  for (const image of await editor.images(target)) {
    const payloads = image.files.slice(0, -1);
    const versionFile = await putVersionFile(editor, track, image.version, target.channel);
    const files = [...payloads, { ...versionFile, order: payloads.length }];
    images.push({ ...image, files, size: totalSize(files) });
  }
  editor.setImages(track, images);
}

function followRedirects({ channels }: Editor): void {
  for (const channel of channels.values()) {
    if (channel.redirect) {
      const entries = [...(channels.get(channel.redirect)?.devices ?? [])];
      channels.set(channel.name, { ...channel, devices: new Map(entries) });
    }
  }
}
