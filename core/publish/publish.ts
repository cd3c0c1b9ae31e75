import { createReadStream, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import { never } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { type Image, totalSize } from '../repository/image-index.ts';
import { validate } from '../text/validate.ts';
import { addDeltas, type Tarball } from './delta.ts';
import { NoDelta } from './difference.ts';
import { checkOwnsBuilds, editTree } from './edit.ts';
import { type Editor, isTree } from './editor.ts';
import { HOW_TO_PACK, type Manifest, readManifest } from './manifest.ts';
import { addToPool, checkPayload, type Payload, stemOf } from './pool.ts';
import { checkChannelName, checkDeviceName, type Track, type Tree } from './tree.ts';
import { putVersionFile, versionDetailOf } from './version-file.ts';

export interface Build extends Track {
  /** In the order that recovery applies them. */
  readonly tarballs: readonly string[];
  /** By language; the untranslated one is under ''. */
  readonly descriptions?: Record<string, string>;
  /** The name that people know the build by, such as OTA-12. */
  readonly tag?: string;
  readonly minversion?: number;
  readonly bootme?: boolean;
  readonly phasedPercentage?: number;
}

export interface PublishedBuild extends Track {
  readonly version: number;
  readonly full: Image;
  readonly delta?: Image;
  /** Why a build that is not the first has no delta. */
  readonly whyNoDelta?: string;
}

const buildSchema = z.object({
  tarballs: z
    .array(z.string())
    .min(1)
    .max(LIMITS.filesInImage - 1),
  descriptions: z.record(z.string().regex(/^([a-z]{2,3}(_[A-Z]{2})?)?$/), z.string()).optional(),
  // It stands between commas, in a line of channel.ini.
  tag: z
    .string()
    .regex(/^\w[\w .+()/:-]{0,63}(?<! )$/, 'use up to 64 letters, digits, spaces and . _ + - ( ) / :')
    .optional(),
  minversion: z.int().min(0).optional(),
  phasedPercentage: z.int().min(0).max(100).optional(),
});

/** Adds the next build of a channel and device, creating the tree and its key chain on first use. */
export async function publishBuild(tree: Tree, build: Build, signal = never()): Promise<PublishedBuild> {
  const track = { channel: build.channel, device: build.device };
  checkChannelName(track.channel);
  checkDeviceName(track.device);
  validate(build, buildSchema, 'The build');
  for (const path of build.tarballs) checkIsFile(path);
  if (!isTree(tree.folder) && build.tarballs.some((path) => dirname(resolve(path)) === tree.folder)) {
    throw new SlipwayError('usage', `${tree.folder} holds your working files, and a tree is served whole.`, {
      remedy: 'Give the tree a folder of its own.',
    });
  }

  return editTree(tree, signal, async (editor) => {
    checkOwnsBuilds(editor, track.channel);
    editor.addTrack(track);
    const earlier = await editor.images(track);
    const previous = earlier.findLast(({ type }) => type === 'full');
    const version = (previous?.version ?? 0) + 1;

    const tarballs = await addTarballs(editor, build.tarballs, signal);
    const versionDetail = versionDetailOf(version, build.tag);
    const versionFile = await putVersionFile(editor, track, { version, versionDetail });
    const full = imageOf(build, version, [...tarballs.map(({ payload }) => payload), versionFile]);
    let delta: Image | undefined;
    let whyNoDelta: string | undefined;
    try {
      if (previous) {
        const before = await manifestsOf(editor, previous, tarballs, signal);
        const deltas = await addDeltas(editor, earlier, before, tarballs, signal);
        delta = imageOf(build, version, [...deltas, versionFile], previous.version);
      }
    } catch (error) {
      if (!(error instanceof NoDelta)) throw error;
      whyNoDelta = error.message;
    }
    await editor.setImages(track, [...earlier, full, ...(delta ? [delta] : [])]);
    return { ...track, version, full, delta, whyNoDelta };
  });
}

function checkIsFile(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new SlipwayError('usage', `${path} does not exist.`, { remedy: 'Check the path.' });
  if (stats.isDirectory()) {
    throw new SlipwayError('usage', `${path} is a folder, not a tarball.`, { remedy: HOW_TO_PACK });
  }
}

async function addTarballs(
  editor: Editor,
  paths: readonly string[],
  signal: AbortSignal,
): Promise<Tarball[]> {
  const tarballs: Tarball[] = [];
  for (const path of paths) {
    const payload = await addToPool(editor, stemOf(path), createReadStream(path));
    if (tarballs.some((other) => other.payload.checksum === payload.checksum)) {
      throw new SlipwayError('usage', `${path} is the same as another tarball of this build.`);
    }
    // The copy is what gets checked, since a build system may still be writing the original.
    tarballs.push({ payload, manifest: await readManifest(editor.files.locate(payload.path), path, signal) });
  }
  return tarballs;
}

async function manifestsOf(
  editor: Editor,
  image: Image,
  known: readonly Tarball[],
  signal: AbortSignal,
): Promise<Manifest[]> {
  const manifests: Manifest[] = [];
  for (const payload of image.files.slice(0, -1)) {
    const file = editor.files.locate(payload.path);
    const same = known.find((tarball) => tarball.payload.checksum === payload.checksum);
    if (!same) {
      await checkPayload(file, payload).catch((cause: unknown) => {
        throw new NoDelta(`${payload.path} of build ${image.version} is missing or damaged`, { cause });
      });
    }
    manifests.push(same?.manifest ?? (await readManifest(file, payload.path, signal)));
  }
  return manifests;
}

function imageOf(build: Build, version: number, payloads: readonly Payload[], base?: number): Image {
  return {
    type: base === undefined ? 'full' : 'delta',
    version,
    base,
    minversion: base === undefined ? (build.minversion ?? 0) : 0,
    bootme: build.bootme ?? false,
    phasedPercentage: build.phasedPercentage ?? 100,
    versionDetail: versionDetailOf(version, build.tag),
    descriptions: { '': `Build ${version}`, ...build.descriptions },
    files: payloads.map((payload, order) => ({ ...payload, order })),
    size: totalSize(payloads),
  };
}
