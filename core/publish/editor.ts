import { existsSync } from 'node:fs';
import { SlipwayError } from '../errors.ts';
import { type Channel, type DeviceEntry, findEntry, parseChannels } from '../repository/channels.ts';
import { type Image, type ImageIndex, parseIndex } from '../repository/image-index.ts';
import { msg, withTerminalText } from '../text/message.ts';
import { formatChannels, formatIndex } from './documents.ts';
import { PrivateKeys } from './private-keys.ts';
import { createKeyChain, Signer } from './signer.ts';
import type { Transaction } from './transaction.ts';
import { CHANNELS_PATH, fileIn, keyringPath, type Track, trackPath, type Tree } from './tree.ts';

/** A tree's channels and indexes, held in memory while they change. Nothing shows until `save`. */
export class Editor {
  readonly files: Transaction;
  readonly keys: PrivateKeys;
  readonly channels: Map<string, Channel>;
  /** The image-signing key. */
  signer: Signer;
  /** Both by the index's path. */
  readonly #published = new Map<string, ImageIndex>();
  readonly #edited = new Map<string, { readonly track: Track; readonly images: readonly Image[] }>();

  private constructor(files: Transaction, keys: PrivateKeys, signer: Signer, channels: Map<string, Channel>) {
    this.files = files;
    this.keys = keys;
    this.signer = signer;
    this.channels = channels;
  }

  /** Creates the key chain where the tree is new. */
  static async open(tree: Tree, files: Transaction, signal: AbortSignal): Promise<Editor> {
    const keys = new PrivateKeys(tree.keysFolder);
    if (!isTree(tree.folder)) {
      return new Editor(files, keys, await createKeyChain(files, keys, signal), new Map());
    }
    const signer = await Signer.of(files, keys, keyringPath('image-signing'));
    return new Editor(files, keys, signer, new Map(parseChannels(await signer.read(CHANNELS_PATH))));
  }

  /** Every track with an index of its own, which a redirected one lacks. */
  tracks(): Track[] {
    return [...this.channels.values()]
      .filter(({ redirect }) => !redirect)
      .flatMap(({ name, devices }) => [...devices.keys()].map((device) => ({ channel: name, device })));
  }

  entry({ channel, device }: Track): DeviceEntry {
    return findEntry(this.channels, channel, device)[1];
  }

  setEntry({ channel: name, device }: Track, entry: DeviceEntry): void {
    const channel = this.channels.get(name) ?? { name, hidden: false, devices: new Map() };
    this.channels.set(name, { ...channel, devices: new Map(channel.devices).set(device, entry) });
  }

  /** Adds the channel and the device where they are new. */
  addTrack(track: Track): void {
    if (this.channels.get(track.channel)?.devices.has(track.device)) return;
    this.setEntry(track, { index: trackPath(track, 'index.json') });
    this.#edited.set(this.entry(track).index, { track, images: [] });
  }

  /** A track's device key, where it has one, signs its index and version files. The pool is shared. */
  async signerOf(track: Track): Promise<Signer> {
    const { keyring } = this.entry(track);
    return keyring ? Signer.of(this.files, this.keys, keyring.path) : this.signer;
  }

  async images(track: Track): Promise<readonly Image[]> {
    const { index } = this.entry(track);
    const known = this.#edited.get(index) ?? this.#published.get(index);
    if (known) return known.images;
    const published = parseIndex(await (await this.signerOf(track)).read(index), index);
    this.#published.set(index, published);
    return published.images;
  }

  async setImages(track: Track, images: readonly Image[]): Promise<void> {
    // Saving needs the published index: for its date, and for the files that it leaves behind.
    await this.images(track);
    this.#edited.set(this.entry(track).index, { track, images });
  }

  isEdited(track: Track): boolean {
    return this.#edited.has(this.entry(track).index);
  }

  /** Payloads were staged first, so each index appears after its files, and channels.json after them all. */
  async save(): Promise<void> {
    for (const [path, { track, images }] of this.#edited) {
      const signer = await this.signerOf(track);
      await signer.put(path, formatIndex(images, this.#published.get(path)?.generatedAt));
    }
    await this.signer.put(CHANNELS_PATH, formatChannels(this.channels));
    await this.#removeUnused();
    await this.files.commit();
  }

  async #removeUnused(): Promise<void> {
    const unused = new Set([...this.#published.values()].flatMap(({ images }) => pathsOf(images)));
    // The edited tracks come first: they mostly account for every file, and then no other index is read.
    const tracks = this.tracks().sort((a, b) => Number(this.isEdited(b)) - Number(this.isEdited(a)));
    for (const track of tracks) {
      if (unused.size === 0) return;
      for (const path of pathsOf(await this.images(track))) unused.delete(path);
    }
    for (const path of unused) this.files.remove(path);
  }
}

function pathsOf(images: readonly Image[]): string[] {
  return images.flatMap(({ files }) => files.flatMap(({ path, signature }) => [path, signature]));
}

export function isTree(folder: string): boolean {
  return [CHANNELS_PATH, keyringPath('image-signing')].some((path) => existsSync(fileIn(folder, path)));
}

export function checkIsTree(folder: string): void {
  if (isTree(folder)) return;
  throw new SlipwayError('usage', msg('{folder} is not a published tree.', { folder }), {
    remedy: withTerminalText(
      msg('Check the path.'),
      'Check the path, or create the tree with `slipway publish`.',
    ),
  });
}
