import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import { never } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { type Image, totalSize } from '../repository/image-index.ts';
import { validate } from '../text/validate.ts';
import { withoutShortcuts } from './builds.ts';
import type { BuiltFile } from './built/file.ts';
import { builtFilesAt, isFolder } from './built/folder.ts';
import { addDeltas } from './delta.ts';
import { NoDelta } from './difference.ts';
import { checkOwnsBuilds, editTree } from './edit.ts';
import { type Editor, isTree } from './editor.ts';
import { mergeParts } from './parts.ts';
import type { Payload } from './pool.ts';
import { addTarballs, mustBeIntact, type Pooled, type Tarball, tarballsOf } from './tarballs.ts';
import { checkChannelName, checkDeviceName, type Track, type Tree } from './tree.ts';
import { putVersionFile, versionDetailOf } from './version-file.ts';

export interface Build extends Track {
  /** Files or fake-OTA folders, as a port's build leaves them, in the order that recovery applies them. */
  readonly tarballs: readonly string[];
  /** Keep no part of the last build. */
  readonly replaceAll?: boolean;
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
  /** The tarballs that were taken over from an earlier build, by name. */
  readonly kept: readonly { readonly name: string; readonly build: number }[];
  readonly warnings: readonly string[];
}

const buildSchema = z.object({
  tarballs: z.array(z.string()).min(1),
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
  const files: BuiltFile[] = [];
  for (const path of build.tarballs) files.push(...(await builtFilesAt(path, signal)));
  if (!isTree(tree.folder) && files.some(({ path }) => dirname(resolve(path)) === tree.folder)) {
    throw new SlipwayError('usage', `${tree.folder} holds your working files, and a tree is served whole.`, {
      remedy: 'Give the tree a folder of its own.',
    });
  }

  return editTree(tree, signal, async (editor) => {
    checkOwnsBuilds(editor, track.channel);
    editor.addTrack(track);
    const earlier = await editor.images(track);
    const builds = earlier.filter(({ type }) => type === 'full');
    const version = (builds.at(-1)?.version ?? 0) + 1;
    const last = builds.findLast(({ phasedPercentage }) => phasedPercentage > 0) ?? builds.at(-1);

    const given = await addTarballs(editor, files, signal);
    const before = last ? await tarballsOf(editor, last, given, signal) : [];
    const parts = isWhole(build, given) ? given : mergeParts<Pooled>(before, given);
    const tarballs = parts.map(mustBeIntact);
    validate(tarballs, z.array(z.unknown()).max(LIMITS.filesInImage - 1), 'The list of tarballs');
    const versionDetail = versionDetailOf(version, build.tag);
    const versionFile = await putVersionFile(editor, track, { version, versionDetail });
    const full = imageOf(build, version, [...tarballs.map(({ payload }) => payload), versionFile]);

    const { deltas, whyNoDelta } = last
      ? await tryDeltas(editor, earlier, last, before, tarballs, signal)
      : {};
    const delta = deltas && imageOf(build, version, [...deltas, versionFile], last?.version);
    await editor.setImages(track, withoutShortcuts([...earlier, full, ...(delta ? [delta] : [])]));
    const kept = last
      ? before.filter((one) => parts.includes(one)).map(({ stem }) => ({ name: stem, build: last.version }))
      : [];
    return { ...track, version, full, delta, whyNoDelta, kept, warnings: warningsOf(last, before, parts) };
  });
}

/** A fake-OTA folder that has a rootfs lists the whole system. */
function isWhole({ replaceAll, tarballs }: Build, given: readonly Tarball[]): boolean {
  return replaceAll === true || (tarballs.some(isFolder) && given.some(({ part }) => part === 'rootfs'));
}

async function tryDeltas(
  editor: Editor,
  earlier: readonly Image[],
  base: Image,
  before: readonly Pooled[],
  after: readonly Tarball[],
  signal: AbortSignal,
): Promise<{ deltas?: Payload[]; whyNoDelta?: string }> {
  if (base.phasedPercentage === 0) return { whyNoDelta: 'every earlier build has been pulled' };
  const lost = before.find(({ manifest }) => !manifest);
  if (lost) return { whyNoDelta: `${lost.payload.path} of build ${base.version} is missing or damaged` };
  try {
    const manifests = before.map(({ manifest = [] }) => manifest);
    return { deltas: await addDeltas(editor, earlier, manifests, after, signal) };
  } catch (error) {
    if (error instanceof NoDelta) return { whyNoDelta: error.message };
    throw error;
  }
}

function warningsOf(last: Image | undefined, before: readonly Pooled[], parts: readonly Pooled[]): string[] {
  const hasSuccessor = (old: Pooled): boolean =>
    parts.some(
      ({ stem, part, images }) =>
        stem === old.stem ||
        (part === old.part && part !== 'other') ||
        images.some((image) => image === old.part),
    );
  const left = before.filter((old) => !hasSuccessor(old)).map(({ stem }) => stem);
  return [
    !parts.some(({ part }) => part === 'rootfs') &&
      'This build has no rootfs. Its full image erases the system, and the phone will not start. Publish a rootfs before you install it.',
    left.length > 0 && `This build leaves out ${left.join(', ')}, which build ${last?.version} has.`,
    last?.phasedPercentage === 0 &&
      before.some((old) => parts.includes(old)) &&
      `This build keeps parts of build ${last.version}, which has been pulled.`,
  ].filter((warning) => warning !== false);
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
