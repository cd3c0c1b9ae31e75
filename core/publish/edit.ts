import { SlipwayError } from '../errors.ts';
import { type Image, totalSize } from '../repository/image-index.ts';
import { checkIsTree, Editor } from './editor.ts';
import { Transaction } from './transaction.ts';
import { MIRROR_PATH, type Track, type Tree } from './tree.ts';
import { putVersionFile } from './version-file.ts';

/** Makes one change to a tree, whole or not at all, and brings its aliases and redirects along. */
export async function editTree<T>(
  tree: Tree,
  signal: AbortSignal,
  change: (editor: Editor) => T | Promise<T>,
): Promise<T> {
  await using files = await Transaction.begin(tree.folder, signal);
  if (files.has(MIRROR_PATH)) {
    throw new SlipwayError('usage', `${tree.folder} is a mirror, which only \`slipway mirror\` changes.`, {
      remedy: 'Publish to another folder.',
    });
  }
  const editor = await Editor.open(tree, files, signal);
  const result = await change(editor);
  await followAliases(editor);
  followRedirects(editor);
  await editor.save();
  return result;
}

/** Like `editTree`, where a mistyped folder must not become a new tree. */
export async function editExistingTree<T>(
  tree: Tree,
  signal: AbortSignal,
  change: (editor: Editor) => T | Promise<T>,
): Promise<T> {
  checkIsTree(tree.folder);
  return editTree(tree, signal, change);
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
      const track = { channel: name, device };
      const target = { channel: alias, device };
      editor.addTrack(track);
      if (editor.isEdited(track) || editor.isEdited(target)) await copyImages(editor, target, track);
    }
  }
}

/** An alias shares its target's payloads, but its version files tell the phone both names. */
async function copyImages(editor: Editor, target: Track, track: Track): Promise<void> {
  const images: Image[] = [];
  for (const image of await editor.images(target)) {
    const payloads = image.files.slice(0, -1);
    const versionFile = await putVersionFile(editor, track, image, target.channel);
    const files = [...payloads, { ...versionFile, order: payloads.length }];
    images.push({ ...image, files, size: totalSize(files) });
  }
  await editor.setImages(track, images);
}

function followRedirects({ channels }: Editor): void {
  for (const channel of channels.values()) {
    if (channel.redirect) {
      const entries = [...(channels.get(channel.redirect)?.devices ?? [])];
      channels.set(channel.name, { ...channel, devices: new Map(entries) });
    }
  }
}
