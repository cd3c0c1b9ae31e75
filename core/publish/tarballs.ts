import { xz } from '../archive/xz.ts';
import { tee } from '../async/tee.ts';
import { hasCode, remedyFor, SlipwayError, systemCode } from '../errors.ts';
import type { Image } from '../repository/image-index.ts';
import type { BuiltFile } from './built/file.ts';
import { asPayload, asTar, isPayload, stemFor } from './built/pack.ts';
import type { Editor } from './editor.ts';
import { type Manifest, manifestOf, readManifest } from './manifest.ts';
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
    const { payload, manifest } = await (isPayload(file) ? copyToPool : packToPool)(editor, file, signal);
    if (tarballs.some((other) => other.payload.checksum === payload.checksum)) {
      throw new SlipwayError('usage', `${file.path} is the same as another tarball of this build.`, {
        remedy: 'Give each file once.',
      });
    }
    tarballs.push({ ...describeTarball(stemOf(payload.path), manifest), payload, manifest });
  }
  return tarballs;
}

type Added = Pick<Tarball, 'payload' | 'manifest'>;

async function copyToPool(editor: Editor, file: BuiltFile, signal: AbortSignal): Promise<Added> {
  const payload = await addToPool(editor, stemFor(file), asPayload(file, signal));
  // The copy is what gets checked, since a build system may still be writing the original.
  return { payload, manifest: await readManifest(editor.files.locate(payload.path), file.path, signal) };
}

/** The tar is checked on its way into the compressor. Unpacking it afterwards would use only one core. */
async function packToPool(editor: Editor, file: BuiltFile, caller: AbortSignal): Promise<Added> {
  const failure = new AbortController();
  const signal = AbortSignal.any([caller, failure.signal]);
  const [toPack, toCheck] = tee(asTar(file, signal), signal);
  const payload = addToPool(editor, stemFor(file), xz(toPack));
  const manifest = manifestOf(toCheck, file.path, signal);
  // Both must have stopped before the tree's edit is undone.
  await Promise.all([payload, manifest].map((work) => work.catch((error: unknown) => failure.abort(error))));
  signal.throwIfAborted();
  return { payload: await payload, manifest: await manifest };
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
