import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import * as z from 'zod';
import type { Pause } from '../async/pause.ts';
import { abortable } from '../async/wait.ts';
import { hasCode, remedyFor, SlipwayError } from '../errors.ts';
import type { Services } from '../job/context.ts';
import { list, msg } from '../text/message.ts';
import { type OnDownload, PayloadDownloads } from '../transfer/payload-downloads.ts';
import { MissingFile } from '../repository/source.ts';
import { Records } from '../store/records.ts';
import type { Unpack } from './actions.ts';
import { isArchive, type Member, readArchive } from './archive.ts';
import { type CachedFile, CachedFiles } from './cached-files.ts';
import { requireFile } from './checks.ts';
import { firmwarePayload, wrongChecksum } from './firmware-downloads.ts';
import {
  type CheckedDownload,
  compressedFormOf,
  type FirmwareList,
  namesBeforeMoves,
} from './firmware-list.ts';
import { downloadByMd5, hasOnlyMd5 } from './md5-download.ts';
import { baseName, inside } from './paths.ts';
import { unsupported } from './recipe.ts';

export interface FirmwareRequest {
  /** The recipes are a mirror's, which holds their firmware too. */
  readonly mirrored: boolean;
  /** Paths of files that a person has downloaded. */
  readonly given: readonly string[];
  readonly pause: Pause;
  /** The total grows as each server tells a size. */
  readonly onProgress: OnDownload;
}

/** The checksum of each file that was looked for in an archive, or null where it has none of that name. */
const membersSchema = z.array(z.tuple([z.string(), z.string().nullable()]));

/** One job's firmware. Each file is downloaded and unpacked once for all phones, and stays in the cache until this goes. */
export class Firmware implements Disposable {
  readonly #services: Services;
  readonly #list: FirmwareList;
  readonly #request: FirmwareRequest;
  readonly #held = new DisposableStack();
  readonly #cached: CachedFiles;
  /** By the archive's checksum. */
  readonly #members: Records<z.infer<typeof membersSchema>>;
  readonly #downloaded = new Map<string, CachedFile>();
  /** In the recipe's order. */
  readonly #unpacked = new Map<Unpack, Map<string, CachedFile>>();

  constructor(services: Services, list: FirmwareList, request: FirmwareRequest) {
    this.#services = services;
    this.#list = list;
    this.#request = request;
    this.#cached = this.#held.use(new CachedFiles(services.cache, services.stores.locks));
    this.#members = new Records(services.stores.database, 'archive members', membersSchema);
  }

  /** The recipe's own files, as they came. */
  get downloaded(): CachedFile[] {
    return [...this.#downloaded.values()];
  }

  /** A file by the recipe's name for it. Throws where nothing has provided it. */
  file(path: string): CachedFile {
    const { codename, moves, unpacks } = this.#list;
    const names = [...namesBeforeMoves(moves, path), compressedFormOf(unpacks, path) ?? []].flat();
    const file = names.map((name) => this.#find(name)).find(Boolean);
    if (!file)
      throw unsupported(
        msg('The recipe for {codename} uses {path}, which is in none of its archives.', { codename, path }),
      );
    return file;
  }

  /** Downloads, verifies and unpacks it all. What a person must bring comes first, so that its lack shows at once. */
  async fetch(signal: AbortSignal): Promise<void> {
    const { downloads, unpacks, used } = this.#list;
    for (const download of downloads) if (download.byHand) await this.#takeByHand(download, signal);
    await this.#download(
      downloads.filter((download) => !download.byHand && !hasOnlyMd5(download)),
      signal,
    );
    const how = { onProgress: this.#request.onProgress, signal };
    for (const download of downloads.filter(hasOnlyMd5))
      this.#downloaded.set(download.path, await downloadByMd5(this.#services, this.#cached, download, how));
    for (const unpack of unpacks) this.#unpacked.set(unpack, await this.#unpack(unpack, signal));
    for (const path of used) this.file(path);
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  /** Where two archives hold a file, the later counts. */
  #find(path: string): CachedFile | undefined {
    const unpacked = [...this.#unpacked].map(([{ folder }, files]) => files.get(inside(folder, path) ?? ''));
    return this.#downloaded.get(path) ?? unpacked.findLast(Boolean);
  }

  async #download(downloads: readonly CheckedDownload[], signal: AbortSignal): Promise<void> {
    const { mirrored, pause, onProgress } = this.#request;
    const files = downloads.map((one) => ({
      ...one,
      payload: firmwarePayload(this.#services, one, mirrored),
    }));
    const payloads = files.map(({ payload }) => payload);
    const running = this.#held.use(
      new PayloadDownloads(this.#services.cache, payloads, pause, (done, total, isStalled) =>
        onProgress(done, Math.max(done, total), isStalled),
      ),
    );
    for (const file of files) {
      const { path, checksum, payload } = file;
      try {
        const blob = await running.use(payload, ({ digests, path }) =>
          abortable(digests, signal).then(() => path),
        );
        this.#downloaded.set(path, { name: payload.name, checksum, size: payload.size, path: blob });
      } catch (cause) {
        throw hasCode(cause, 'checksum-mismatch') ? wrongChecksum(file, cause) : cause;
      }
    }
  }

  async #takeByHand(download: CheckedDownload, signal: AbortSignal): Promise<void> {
    const { path, url, checksum } = download;
    const { given, mirrored } = this.#request;
    const name = baseName(path);
    using _lock = await this.#cached.lock(checksum, signal);
    const isThere = async (): Promise<boolean> => {
      const file = await this.#cached.find(name, checksum, signal);
      if (file) this.#downloaded.set(path, file);
      return file !== undefined || (await this.#hasImagesOf(download, signal));
    };
    if (await isThere()) return;
    // An image can stand for its archive only where this station has seen it come out of that archive.
    const wanted = [checksum, ...(this.#members.get(checksum) ?? []).flatMap(([, sum]) => sum ?? [])];
    for (const file of given) {
      await this.#takeGiven(file, wanted, signal);
      if (await isThere()) return;
    }
    try {
      if (mirrored) return await this.#download([download], signal);
    } catch (error) {
      if (!(error instanceof MissingFile)) throw error;
    }
    if (given.length === 0)
      throw unsupported(
        msg('The recipe for {codename} needs {name}, which you must download from {url} in a browser.', {
          codename: this.#list.codename,
          name,
          url,
        }),
        remedyFor('unsupported-recipe', 'byHand'),
      );
    throw new SlipwayError(
      'checksum-mismatch',
      msg(
        'The recipe needs {name} from {url} with the checksum {checksum}. That is not {given}, nor anything inside.',
        {
          name,
          url,
          checksum,
          given: list(
            given.map((file) => basename(file)),
            'or',
          ),
        },
      ),
      { remedy: remedyFor('checksum-mismatch', 'byHand') },
    );
  }

  /** People give the zip where its image is wanted, so an archive is looked into. */
  async #takeGiven(path: string, wanted: readonly string[], signal: AbortSignal): Promise<void> {
    const found = await requireFile(path);
    const take = async ({ name, size, read }: Member): Promise<CachedFile | undefined> =>
      this.#cached.add({ name: baseName(name), size, chunks: await read() }, signal, wanted);
    const whole = {
      name: basename(path),
      size: found.size,
      read: () => Promise.resolve(createReadStream(path)),
    };
    if (!(await take(whole)) && (await isArchive(path)))
      await readArchive(path, path, async (member) => void (await take(member)));
  }

  async #hasImagesOf({ path, checksum }: CheckedDownload, signal: AbortSignal): Promise<boolean> {
    const unpacks = this.#list.unpacks.filter(({ archive }) => archive === path);
    if (unpacks.length === 0 || this.#list.used.includes(path)) return false;
    const names = unpacks.flatMap((unpack) => this.#namesWantedFrom(unpack));
    return (await this.#findUnpacked(checksum, names, signal)) !== undefined;
  }

  /** The archive may itself have come out of an earlier one. */
  async #unpack(unpack: Unpack, signal: AbortSignal): Promise<Map<string, CachedFile>> {
    const { checksum } =
      this.#list.downloads.find(({ path }) => path === unpack.archive) ?? this.file(unpack.archive);
    const names = this.#namesWantedFrom(unpack);
    const known = await this.#findUnpacked(checksum, names, signal);
    if (known) return known;

    const { path } = this.file(unpack.archive);
    using _lock = await this.#cached.lock(checksum, signal);
    const meanwhile = await this.#findUnpacked(checksum, names, signal);
    if (meanwhile) return meanwhile;
    const files = new Map<string, CachedFile>();
    await readArchive(
      path,
      msg('{archive}, in the recipe for {codename},', {
        archive: baseName(unpack.archive),
        codename: this.#list.codename,
      }),
      async ({ name, size, read }) => {
        signal.throwIfAborted();
        const file =
          names.includes(name) &&
          (await this.#cached.add({ name: baseName(name), size, chunks: await read() }, signal));
        if (file === undefined)
          throw new SlipwayError(
            'host-storage',
            msg('{name} was damaged as it was stored in the cache.', { name }),
          );
        if (file) files.set(name, file);
      },
    );
    const members = new Map(this.#members.get(checksum));
    for (const name of names) members.set(name, files.get(name)?.checksum ?? null);
    this.#members.set(checksum, [...members]);
    return files;
  }

  #namesWantedFrom({ folder, archive }: Unpack): string[] {
    const { used, unpacks, moves, downloads } = this.#list;
    return [...used, ...unpacks.map(({ archive }) => archive)]
      .flatMap((path) => namesBeforeMoves(moves, path))
      .filter((path) => path !== archive && !downloads.some((download) => download.path === path))
      .flatMap((path) => inside(folder, path) ?? []);
  }

  /** Undefined unless the archive has been read before, and the cache has all that it holds of these names. */
  async #findUnpacked(
    archive: string,
    names: readonly string[],
    signal: AbortSignal,
  ): Promise<Map<string, CachedFile> | undefined> {
    const seen = this.#members.get(archive);
    if (!seen) return undefined;
    const members = new Map(seen);
    const files = new Map<string, CachedFile>();
    for (const name of names) {
      const checksum = members.get(name);
      const file = checksum && (await this.#cached.find(baseName(name), checksum, signal));
      if (file === undefined) return undefined;
      if (file) files.set(name, file);
    }
    return files;
  }
}
