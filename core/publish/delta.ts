import { createReadStream } from 'node:fs';
import { END_OF_TAR, type Members, packEntries } from '../archive/pack.ts';
import { unxz, xz } from '../archive/xz.ts';
import type { Image } from '../repository/image-index.ts';
import { type Difference, differenceOf } from './difference.ts';
import type { Editor } from './editor.ts';
import type { Manifest } from './manifest.ts';
import { addToPool, type Payload, stemOf } from './pool.ts';
import type { Tarball } from './tarballs.ts';

type Range = readonly [start: number, end: number];

/** Pools one delta for each tarball that changed, so that models with the same rootfs share its delta too. */
export async function addDeltas(
  editor: Editor,
  earlier: readonly Image[],
  before: readonly Manifest[],
  after: readonly Tarball[],
  signal: AbortSignal,
): Promise<Payload[]> {
  const difference = differenceOf(
    before,
    after.map(({ manifest }) => manifest),
  );
  // Recovery deletes each file that it has applied, so it would skip one that came twice on a path.
  const onPath = new Set(earlier.flatMap(({ files }) => files.map(({ path }) => path)));
  const deltas: Payload[] = [];
  for (const [position, { payload, manifest }] of after.entries()) {
    // Every removal comes first, or it could delete what an earlier delta has just unpacked.
    const opening = await packEntries(position === 0 ? openingOf(difference) : {});
    const ranges = manifest.flatMap(({ path, end }, at): Range[] =>
      difference.changed.has(path) ? [[manifest[at - 1]?.end ?? 0, end]] : [],
    );
    if (opening.length === 0 && ranges.length === 0) continue;
    // By way of the disk, so that xz's decoder and encoder are never in memory together.
    const tar = await editor.files.spool(
      deltaTar(opening, editor.files.locate(payload.path), ranges, signal),
    );
    deltas.push(await addToPool(editor, `${stemOf(payload.path)}.delta`, xz(tar), onPath));
  }
  return deltas;
}

function openingOf({ removed, plainFolders }: Difference): Members {
  return {
    ...(removed.length > 0 && { removed: `${removed.join('\n')}\n` }),
    ...Object.fromEntries(plainFolders.map((path) => [`${path}/`, ''])),
  };
}

/** Entries are copied byte for byte, which keeps all that their headers say, extended attributes included. */
async function* deltaTar(
  opening: Buffer,
  file: string,
  ranges: readonly Range[],
  signal: AbortSignal,
): AsyncGenerator<Buffer> {
  yield opening;
  if (ranges.length > 0) yield* cut(unxz(createReadStream(file, { signal })), ranges);
  yield END_OF_TAR;
}

async function* cut(chunks: AsyncIterable<Buffer>, ranges: readonly Range[]): AsyncGenerator<Buffer> {
  let offset = 0;
  let next = 0;
  for await (const chunk of chunks) {
    const limit = offset + chunk.length;
    for (let range = ranges[next]; range && range[0] < limit; range = ranges[++next]) {
      yield chunk.subarray(Math.max(range[0] - offset, 0), range[1] - offset);
      if (range[1] > limit) break;
    }
    if (next === ranges.length) return;
    offset = limit;
  }
}
