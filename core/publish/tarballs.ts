import { hasCode, remedyFor, SlipwayError, systemCode } from '../errors.ts';
import type { Image } from '../repository/image-index.ts';
import type { BuiltFile } from './built/file.ts';
import { asPayload, stemFor } from './built/pack.ts';
import type { Editor } from './editor.ts';
import { type Manifest, readManifest } from './manifest.ts';
import { type Described, describeTarball } from './parts.ts';
import { addToPool, checkPayload, type Payload, stemOf } from './pool.ts';

/** A tarball in the pool. One that is missing or damaged has no manifest, and is known by its name alone. */
export interface Pooled extends Described {
  readonly payload: Payload;
  readonly manifest?: Manifest;
}

export type Tarball = Required<Pooled>;

export async function addTarballs(
  editor: Editor,
  files: readonly BuiltFile[],
  signal: AbortSignal,
): Promise<Tarball[]> {
  const tarballs: Tarball[] = [];
  for (const file of files) {
    const payload = await addToPool(editor, stemFor(file), asPayload(file, signal));
    if (tarballs.some((other) => other.payload.checksum === payload.checksum)) {
      throw new SlipwayError('usage', `${file.path} is the same as another tarball of this build.`, {
        remedy: 'Give each file once.',
      });
    }
    // The copy is what gets checked, since a build system may still be writing the original.
    const manifest = await readManifest(editor.files.locate(payload.path), file.path, signal);
    tarballs.push({ ...describeTarball(stemOf(payload.path), manifest), payload, manifest });
  }
  return tarballs;
}

/** All of a full image but its version file. What is among `known` is not read again. */
export async function tarballsOf(
  editor: Editor,
  image: Image,
  known: readonly Tarball[],
  signal: AbortSignal,
): Promise<Pooled[]> {
  const tarballs: Pooled[] = [];
  for (const payload of image.files.slice(0, -1)) {
    const file = editor.files.locate(payload.path);
    const manifest =
      known.find((tarball) => tarball.payload.checksum === payload.checksum)?.manifest ??
      ((await isIntact(file, payload)) ? await readManifest(file, payload.path, signal) : undefined);
    tarballs.push({ ...describeTarball(stemOf(payload.path), manifest ?? []), payload, manifest });
  }
  return tarballs;
}

export function mustBeIntact({ manifest, ...tarball }: Pooled): Tarball {
  if (manifest) return { ...tarball, manifest };
  throw new SlipwayError(
    'checksum-mismatch',
    `${tarball.payload.path} is missing or damaged, so the new build cannot keep it.`,
    { remedy: remedyFor('checksum-mismatch', 'keptPart') },
  );
}

async function isIntact(file: string, payload: Payload): Promise<boolean> {
  try {
    await checkPayload(file, payload);
    return true;
  } catch (error) {
    if (hasCode(error, 'checksum-mismatch', 'host-storage') || systemCode(error)) return false;
    throw error;
  }
}
