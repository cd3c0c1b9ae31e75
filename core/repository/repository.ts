import * as z from 'zod';
import { Memo } from '../async/memo.ts';
import { hasCode, SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';
import { moment, msg } from '../text/message.ts';
import {
  type Chain,
  chainFor,
  keysForChannels,
  keysForImages,
  type Signed,
  verifyChain,
} from '../trust/chain.ts';
import { asFingerprint } from '../trust/fingerprint.ts';
import { type Root, rootFromFile, rootFromPin, UBPORTS_ROOT } from '../trust/root.ts';
import { verifyBytes } from '../trust/signature.ts';
import {
  type Channel,
  type Channels,
  type DeviceEntry,
  findEntry,
  parseChannels,
  type SignedPath,
  withSignature,
} from './channels.ts';
import { type ImageFile, type ImageIndex, parseIndex } from './image-index.ts';
import { ReleaseSupport } from './release-support.ts';
import { MissingFile, type Source } from './source.ts';

/** A server's channels, verified. */
export interface Catalogue {
  readonly chain: Chain;
  readonly channels: Channels;
  /** channels.json and the keyrings, as they were served. */
  readonly files: readonly Signed[];
}

/** One channel's images for one model, verified. */
export interface DeviceIndex {
  readonly channel: Channel;
  readonly device: string;
  readonly entry: DeviceEntry;
  readonly chain: Chain;
  readonly index: ImageIndex;
  readonly indexFile: Signed;
}

export interface RepositoryOptions {
  readonly archiveMaster?: string;
  readonly allowStaleIndex?: boolean;
  /** The root keyrings of attached phones, for a server that does not publish its own. */
  readonly phoneRoots: () => AsyncIterable<Buffer | undefined>;
}

/** Long enough for a bench of phones to share one look at the server. */
const SHARED_FOR_MS = 5000;

/** A source, seen through its chain of trust: nothing unverified comes out of it, save payloads. */
export class Repository {
  readonly source: Source;
  readonly releases: ReleaseSupport;
  readonly #options: RepositoryOptions;
  readonly #banned: Records<string[]>;
  readonly #roots: Records<string>;
  readonly #newestIndex: Records<number>;
  readonly #catalogues = new Memo<Catalogue>(SHARED_FOR_MS);
  readonly #tracks = new Memo<DeviceIndex>(SHARED_FOR_MS);
  readonly #signatures = new Memo<Buffer>(SHARED_FOR_MS);

  constructor(source: Source, database: Database, options: RepositoryOptions) {
    this.source = source;
    this.releases = new ReleaseSupport(source, database);
    this.#options = options;
    this.#banned = new Records(database, 'blacklist', z.array(z.string()));
    this.#roots = new Records(database, 'root', z.base64());
    this.#newestIndex = new Records(database, 'index date', z.number());
  }

  catalogue(): Promise<Catalogue> {
    return againIfDistrusted((fresh) => this.#catalogue(fresh));
  }

  track(channel: string, device: string): Promise<DeviceIndex> {
    return againIfDistrusted((fresh) =>
      this.#tracks.get(JSON.stringify([channel, device, fresh]), () =>
        this.#loadTrack(channel, device, fresh),
      ),
    );
  }

  /** A payload's detached signature. Throws MissingFile where the tree lacks either. */
  async signatureOf(file: ImageFile): Promise<Buffer> {
    if (await this.source.lacks(file)) throw new MissingFile(this.source, file.path);
    return this.#signatures.get(JSON.stringify([file.path, file.signature]), async () => {
      const signature = await this.source.document(file.signature, {
        limit: LIMITS.signatureBytes,
        mayBePlain: true,
      });
      if (!signature) throw new MissingFile(this.source, file.path);
      return signature;
    });
  }

  /** Makes the next call look at the server again. */
  refresh(): void {
    for (const memo of [this.#catalogues, this.#tracks, this.#signatures]) memo.expire();
  }

  #catalogue(fresh: boolean): Promise<Catalogue> {
    return this.#catalogues.get(String(fresh), () => this.#loadCatalogue(fresh));
  }

  async #loadCatalogue(fresh: boolean): Promise<Catalogue> {
    const keyring = (type: string): SignedPath => withSignature(`gpg/${type}.tar.xz`);
    const root = this.#root(fresh);
    // Its failure is awaited below: a dead server is the better explanation, where there is one.
    root.catch(() => {});
    const [list, master, signing, blacklist] = await Promise.all([
      this.#require(withSignature('channels.json'), LIMITS.jsonBytes, fresh),
      this.#require(keyring('image-master'), LIMITS.keyringBytes, fresh),
      this.#require(keyring('image-signing'), LIMITS.keyringBytes, fresh),
      this.#fetch(keyring('blacklist'), LIMITS.keyringBytes, fresh),
    ]);
    const chain = await verifyChain(await root, { master, signing, blacklist }, this.#banned);
    await verifyBytes(list.bytes, list.signature, keysForChannels(chain), 'channels.json');
    return {
      chain,
      channels: parseChannels(list.bytes),
      files: [master, signing, ...(blacklist ? [blacklist] : []), list],
    };
  }

  async #loadTrack(name: string, device: string, fresh: boolean): Promise<DeviceIndex> {
    const catalogue = await this.#catalogue(fresh);
    const [channel, entry] = findEntry(catalogue.channels, name, device);
    const [indexFile, deviceKeyring] = await Promise.all([
      this.#require(withSignature(entry.index), LIMITS.jsonBytes, fresh),
      entry.keyring && this.#require(entry.keyring, LIMITS.keyringBytes, fresh),
    ]);
    const chain = await chainFor(catalogue.chain, device, deviceKeyring);
    await verifyBytes(indexFile.bytes, indexFile.signature, keysForImages(chain), entry.index);
    const index = parseIndex(indexFile.bytes, entry.index);
    this.#refuseReplay(entry.index, index.generatedAt ?? 0);
    return { channel, device, entry, chain, index, indexFile };
  }

  #refuseReplay(path: string, generatedAt: number): void {
    const key = `${this.source.address} ${path}`;
    const newest = this.#newestIndex.get(key) ?? 0;
    if (generatedAt < newest && !this.#options.allowStaleIndex) {
      const [own, served] = [moment(generatedAt), moment(newest)];
      throw new SlipwayError(
        'stale-index',
        generatedAt
          ? msg('{path} dates from {own}, but this server has served one from {served}.', {
              path,
              own,
              served,
            })
          : msg('{path} has no date, but this server has served one from {served}.', { path, served }),
      );
    }
    if (generatedAt !== newest) this.#newestIndex.set(key, generatedAt);
  }

  async #root(fresh: boolean): Promise<Root> {
    const given = this.#options.archiveMaster ?? UBPORTS_ROOT;
    const fingerprint = asFingerprint(given);
    if (!fingerprint) return rootFromFile(given);
    const root = await rootFromPin(fingerprint, this.#rootCandidates(fingerprint, fresh));
    const text = root.tarball.toString('base64');
    if (this.#roots.get(fingerprint) !== text) this.#roots.set(fingerprint, text);
    return root;
  }

  async *#rootCandidates(fingerprint: string, fresh: boolean): AsyncGenerator<Buffer | undefined> {
    const kept = this.#roots.get(fingerprint);
    if (kept && !fresh) yield Buffer.from(kept, 'base64');
    try {
      yield await this.source.document('gpg/archive-master.tar.xz', { limit: LIMITS.keyringBytes, fresh });
    } catch (error) {
      // A server need not publish its root, and some say so with 403.
      if (!hasCode(error, 'network', 'too-large')) throw error;
    }
    if (kept) yield Buffer.from(kept, 'base64');
    yield* this.#options.phoneRoots();
  }

  async #fetch(
    { path, signature: signaturePath }: SignedPath,
    limit: number,
    fresh: boolean,
  ): Promise<Signed | undefined> {
    const pending = this.source.document(signaturePath, { limit: LIMITS.signatureBytes, fresh });
    // Where the file is absent, what became of its signature does not matter.
    pending.catch(() => {});
    const bytes = await this.source.document(path, { limit, fresh });
    if (!bytes) return undefined;
    const signature = await pending;
    if (!signature)
      throw new SlipwayError(
        'bad-signature',
        msg('{path} has no signature: the server lacks {signaturePath}.', { path, signaturePath }),
      );
    return { path, bytes, signaturePath, signature };
  }

  async #require(paths: SignedPath, limit: number, fresh: boolean): Promise<Signed> {
    const file = await this.#fetch(paths, limit, fresh);
    if (!file) throw new MissingFile(this.source, paths.path);
    return file;
  }
}

export function isDistrust(error: unknown): error is SlipwayError {
  return hasCode(error, 'bad-signature', 'blacklisted-key', 'expired-keyring', 'bad-keyring');
}

/** Keys rotate, and a file can change between it and its signature being fetched: look once more. */
async function againIfDistrusted<T>(load: (fresh: boolean) => Promise<T>): Promise<T> {
  try {
    return await load(false);
  } catch (error) {
    if (!isDistrust(error) && !hasCode(error, 'stale-index')) throw error;
    return load(true);
  }
}
