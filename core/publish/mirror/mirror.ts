import { rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { abortable, never, together } from '../../async/wait.ts';
import { hasCode, remedyFor, SlipwayError, systemCode } from '../../errors.ts';
import { type Image, totalSize } from '../../repository/image-index.ts';
import type { Catalogue, Repository } from '../../repository/repository.ts';
import { formatReleases, RELEASES_PATH } from '../../repository/release-support.ts';
import { MissingFile } from '../../repository/source.ts';
import { msg, withTerminalText } from '../../text/message.ts';
import { keysForImages } from '../../trust/chain.ts';
import { fingerprintOf } from '../../trust/keyring.ts';
import { isTree } from '../editor.ts';
import { Transaction } from '../transaction.ts';
import { keyringPath, MIRROR_PATH, placeOf } from '../tree.ts';
import { chooseTracks, imagesToCopy, type Selection } from './choice.ts';
import { type Copy, copyPayload, PARTIAL } from './copy.ts';
import { Layout } from './layout.ts';
import { type Choice, formatMirrorRecord, type MirrorRecord, readMirrorRecord } from './record.ts';
import { lackingFullImage, type MirrorReport, problemOfMirror } from './report.ts';

export interface MirrorRequest extends Selection {
  readonly folder: string;
  /** The cache's folder. What is there is copied, not downloaded. */
  readonly cacheFolder?: string;
  /** In bytes, of payloads that were checked or fetched. */
  readonly onProgress?: (done: number, total: number) => void;
}

const AT_ONCE = 3;

/** Brings a folder level with the server, for the tracks that are asked for and those that it already holds. */
export async function mirror(
  repository: Repository,
  request: MirrorRequest,
  signal = never(),
): Promise<MirrorReport> {
  const folder = resolve(request.folder);
  const catalogue = await abortable(repository.catalogue(), signal);
  const root = catalogue.chain.root.keys.map(fingerprintOf);
  // Asked once before the folder is made, so that a mistyped name leaves nothing behind.
  await choose(folder, catalogue, request);

  try {
    await using files = await Transaction.begin(folder, signal);
    const { tracks, earlier } = await choose(folder, catalogue, request);
    const { layout, fullImages } = await abortable(layOut(repository, catalogue, tracks), signal);
    const { copies, missing } = await copyPayloads(repository, layout, { ...request, folder }, signal);
    const fetched = copies.filter(({ download }) => download);
    const mended = fetched.filter(({ file }) => files.has(file.path)).length;

    const documents = new Map([
      ...copies.map(({ file, signature }) => [placeOf(file.signature), signature] as const),
      ...layout.documents,
    ]);
    const held = new Set([...copies.map(({ file }) => placeOf(file.path)), ...documents.keys()]);
    const others = (earlier?.files ?? []).filter((place) => !held.has(place) && files.has(place));
    // Where the source is not whole, an older image may be the only one that there is.
    const keepsOthers = missing.length > 0 || repository.source.isOffline;
    const unwanted = keepsOthers ? [] : others.filter((place) => !layout.has(place));
    const record = { root, tracks, files: [...held, ...(keepsOthers ? others : [])].sort() };
    const withoutFullImage = lackingFullImage(fullImages, new Set(record.files));
    const problem = problemOfMirror({ missing, withoutFullImage }, repository.source);
    if (problem && copies.length === 0) throw problem;

    // A signature appears after its payload, since a reader over HTTPS takes it as proof of the payload.
    await putIfChanged(files, MIRROR_PATH, formatMirrorRecord(record));
    for (const { file, download } of copies) if (download) await files.adopt(download, placeOf(file.path));
    for (const [place, bytes] of documents) await putIfChanged(files, place, bytes);
    for (const place of unwanted.toSorted().reverse()) files.remove(place);
    await files.commit();
    await rm(join(folder, PARTIAL), { recursive: true, force: true });

    const size = totalSize(copies.map(({ file }) => file));
    const removed = unwanted.filter((place) => place.endsWith('.xz')).length;
    return {
      folder,
      root,
      tracks,
      files: copies.length,
      size,
      added: fetched.length - mended,
      mended,
      removed,
      missing,
      withoutFullImage,
    };
  } catch (error) {
    throw explained(error, folder);
  }
}

async function choose(
  folder: string,
  { chain, channels }: Catalogue,
  selection: Selection,
): Promise<{ tracks: Choice[]; earlier?: MirrorRecord }> {
  const root = chain.root.keys.map(fingerprintOf);
  const earlier = await readMirrorRecord(folder).catch((error: unknown): MirrorRecord => {
    // A damaged record is written anew, like any other file.
    if (!hasCode(error, 'host-storage')) throw error;
    return { root, tracks: [], files: [] };
  });
  const remedy = msg('Give the mirror a folder of its own.');
  if (!earlier && isTree(folder)) {
    throw new SlipwayError('usage', msg('{folder} holds a tree that is not a mirror.', { folder }), {
      remedy,
    });
  }
  if (earlier && !root.some((key) => earlier.root.includes(key))) {
    throw new SlipwayError('usage', msg('{folder} mirrors a server with another root.', { folder }), {
      remedy,
    });
  }
  const tracks = chooseTracks(channels, selection, earlier?.tracks ?? []);
  const isHalfNamed = (selection.channels.length === 0) !== (selection.devices.length === 0);
  if (tracks.length === 0 || isHalfNamed) {
    throw new SlipwayError('usage', msg('A mirror needs at least one channel and one model.'), {
      remedy: withTerminalText(msg('Choose at least one of each.'), 'Name them with --channel and --device.'),
    });
  }
  return { tracks, earlier };
}

/** Device keyrings and indexes come before the keyrings and channels.json, which is the last of all. */
async function layOut(
  repository: Repository,
  catalogue: Catalogue,
  choices: Choice[],
): Promise<{ layout: Layout; fullImages: Map<Choice, Image[]> }> {
  const layout = new Layout();
  const fullImages = new Map<Choice, Image[]>();
  for (const choice of choices) {
    const { chain, index, indexFile } = await repository.track(choice.channel, choice.device);
    if (!chain.signing.file.bytes.equals(catalogue.chain.signing.file.bytes)) {
      throw new SlipwayError('busy', msg('The server changed its signing key during the copy.'), {
        remedy: remedyFor('busy', 'keyChanged'),
      });
    }
    const trusted = keysForImages(chain);
    fullImages.set(
      choice,
      index.images.filter(({ type }) => type === 'full'),
    );
    for (const { files } of await imagesToCopy(repository.source, index.images, choice)) {
      for (const file of files) layout.addPayload(file, trusted);
    }
    if (chain.device) layout.addSigned(chain.device.file);
    layout.addSigned(indexFile);
  }
  layout.addDocument(keyringPath('archive-master'), catalogue.chain.root.tarball);
  const ended = await repository.releases.ended();
  if (ended.length > 0) layout.addDocument(RELEASES_PATH, formatReleases(ended));
  for (const file of catalogue.files) layout.addSigned(file);
  return { layout, fullImages };
}

async function copyPayloads(
  repository: Repository,
  { payloads }: Layout,
  { folder, cacheFolder, onProgress }: MirrorRequest,
  outer: AbortSignal,
): Promise<{ copies: Copy[]; missing: string[] }> {
  const total = totalSize([...payloads.values()].map(({ file }) => file));
  const queue = payloads.values();
  const copies: Copy[] = [];
  const missing: string[] = [];
  let done = 0;
  async function work(signal: AbortSignal): Promise<void> {
    for (const wanted of queue) {
      signal.throwIfAborted();
      let counted = 0;
      const report = (bytes: number): void => {
        done += bytes - counted;
        counted = bytes;
        onProgress?.(done, total);
      };
      try {
        copies.push(await copyPayload(wanted, { repository, folder, cacheFolder, signal, report }));
      } catch (error) {
        if (!(error instanceof MissingFile)) throw error;
        missing.push(error.missing);
      }
      report(wanted.file.size);
    }
  }
  await together(outer, ...Array.from({ length: AT_ONCE }, () => work));
  return { copies, missing: missing.sort() };
}

/** Spares a stick the writes, and a web server's clients their ETags. */
async function putIfChanged(files: Transaction, place: string, bytes: Buffer): Promise<void> {
  if (!files.has(place) || !bytes.equals(await files.read(place))) await files.put(place, bytes);
}

function explained(cause: unknown, folder: string): unknown {
  const remedy = {
    ENOSPC: remedyFor('host-disk-full', 'mirror'),
    EFBIG: remedyFor('host-disk-full', 'fat32'),
  }[systemCode(cause)];
  return remedy
    ? new SlipwayError('host-disk-full', msg('The mirror does not fit in {folder}.', { folder }), {
        cause,
        remedy,
      })
    : cause;
}
