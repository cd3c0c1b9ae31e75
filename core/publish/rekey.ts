import { never } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { withSignature } from '../repository/channels.ts';
import { fingerprintOf, readKeyring } from '../trust/keyring.ts';
import { editExistingTree } from './edit.ts';
import type { Editor } from './editor.ts';
import { checkPayload, isPooled } from './pool.ts';
import { Signer } from './signer.ts';
import { keyringPath, type Track, trackPath, type Tree } from './tree.ts';

/** Fingerprints. */
export interface KeyChange {
  readonly key: string;
  readonly retired?: string;
}

/** Replaces the image-signing key, and signs again all that the old one signed. */
export function rotateSigningKey(tree: Tree, signal = never()): Promise<Required<KeyChange>> {
  return editExistingTree(tree, signal, async (editor) => {
    const master = await Signer.of(editor.files, editor.keys, keyringPath('image-master'));
    const old = editor.signer;
    const signer = new Signer(editor.files, await editor.keys.create('image-signing'));
    const signed = new Set<string>();
    for (const track of editor.tracks()) {
      const { keyring } = editor.entry(track);
      if (keyring) await signer.put(keyring.path, await old.read(keyring.path));
      await signAgain(editor, track, signer, (path) => !keyring || isPooled(path), signed);
    }
    await master.putKeyring({ type: 'image-signing', keys: [signer.key] });
    editor.signer = signer;
    return { key: fingerprintOf(signer.key), retired: fingerprintOf(old.key) };
  });
}

/** Gives a track a key of its own for its index and version files, in place of any it had. */
export function addDeviceKeyring(tree: Tree, track: Track): Promise<KeyChange> {
  return editExistingTree(tree, never(), async (editor) => {
    const entry = editor.entry(track);
    if (entry.redirect) {
      throw new SlipwayError('usage', `Channel ${track.channel} only follows ${entry.redirect}.`, {
        remedy: `Use ${entry.redirect}.`,
      });
    }
    const retired = entry.keyring && fingerprintOf((await editor.signerOf(track)).key);
    const key = await editor.keys.create('device-signing');
    await signAgain(editor, track, new Signer(editor.files, key), (path) => !isPooled(path));
    const path = trackPath(track, 'device-signing.tar.xz');
    await editor.signer.putKeyring({ type: 'device-signing', keys: [key], model: track.device }, path);
    editor.setEntry(track, { ...entry, keyring: withSignature(path) });
    return { key: fingerprintOf(key), retired };
  });
}

/** Revokes a retired key, for clients that still hold a keyring with it. Gives the whole blacklist. */
export function blacklistKey(tree: Tree, name: string): Promise<string[]> {
  const fingerprint = name.replace(/^0x|\s/g, '').toUpperCase();
  return editExistingTree(tree, never(), async (editor) => {
    const { files, keys } = editor;
    await checkRetired(editor, fingerprint);
    const master = await Signer.of(files, keys, keyringPath('image-master'));
    const path = keyringPath('blacklist');
    const listed = files.has(path) ? (await readKeyring(await master.read(path), path)).keys : [];
    const banned = [
      ...listed.filter((key) => fingerprintOf(key) !== fingerprint),
      await keys.load(fingerprint),
    ];
    await master.putKeyring({ type: 'blacklist', keys: banned });
    return banned.map(fingerprintOf);
  });
}

async function checkRetired(editor: Editor, fingerprint: string): Promise<void> {
  const paths = [
    ...(['archive-master', 'image-master', 'image-signing'] as const).map(keyringPath),
    ...editor.tracks().flatMap((track) => editor.entry(track).keyring?.path ?? []),
  ];
  for (const path of paths) {
    const { type, keys } = await readKeyring(await editor.files.read(path), path);
    if (!keys.map(fingerprintOf).includes(fingerprint)) continue;
    throw new SlipwayError('usage', `${fingerprint} is the ${type} key in use, so nothing would verify.`, {
      remedy: type.endsWith('master')
        ? 'A tree cannot outlive its master keys. Publish a new one from a new home.'
        : 'Replace it first, with `slipway tree rotate` or `slipway tree device-key`.',
    });
  }
  if (!/^[0-9A-F]{40}$/.test(fingerprint) || !editor.keys.has(fingerprint)) {
    throw new SlipwayError('usage', `This home has no key with the fingerprint ${fingerprint}.`, {
      remedy: 'Give all 40 digits, as they were printed when the key was replaced.',
    });
  }
}

/** Each file is first held against the signed index, so that a new key never vouches for a changed one. */
async function signAgain(
  editor: Editor,
  track: Track,
  signer: Signer,
  isTheirs: (path: string) => boolean,
  signed = new Set<string>(),
): Promise<void> {
  const images = await editor.images(track);
  for (const file of images.flatMap(({ files }) => files)) {
    if (signed.has(file.path) || !isTheirs(file.path)) continue;
    await checkPayload(editor.files.locate(file.path), file);
    await signer.sign(file.path);
    signed.add(file.path);
  }
  await editor.setImages(track, images);
}
