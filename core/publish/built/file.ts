import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import { tarEntries } from '../../archive/tar.ts';
import { unxz } from '../../archive/xz.ts';
import { causeOf, hasCode, SlipwayError } from '../../errors.ts';
import { MiB } from '../../limits.ts';
import { readRegular, specialKindOf } from '../../store/regular-file.ts';
import { list, type Message, msg } from '../../text/message.ts';
import { normalPath } from '../manifest.ts';
import { type ImagePart, marksRootfs } from '../parts.ts';
import { guessKind, hasMagic, HEAD_BYTES, promisedSize } from './magic.ts';

export interface BuiltTarball {
  readonly path: string;
  /** An `update` is laid out as recovery wants it. A `rootfs` has no `system/` folder around its files. */
  readonly form: 'update' | 'rootfs' | 'other';
  readonly compression: 'xz' | 'gzip';
  /** What a tarball of the form `other` seems to be. */
  readonly seems?: Message;
}

/** One file, as a port's build leaves it. */
export type BuiltFile = BuiltTarball | { readonly path: string; readonly form: ImagePart };

const KINDS = msg(
  'Give an update tarball, a rootfs as .tar.gz or .tar.xz, a boot.img, a recovery.img, or a folder with an ubuntu_command.',
);
const UPDATE_PATH = /^(system|partitions|data|removed)(\/|$)/;
/** So much of an update's layout settles it, and a large tarball is not unpacked twice. */
const ENOUGH = { entries: 1000, bytes: 32 * MiB };

export function wrongKind(path: string, seems: Message): SlipwayError {
  return new SlipwayError(
    'usage',
    msg('{path} cannot be installed. It seems to be {seems}.', { path, seems }),
    {
      remedy: KINDS,
    },
  );
}

/** Tells a file's kind by its contents, since names and endings are often wrong. */
export async function identifyFile(path: string, signal: AbortSignal): Promise<BuiltFile> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats)
    throw new SlipwayError('usage', msg('{path} does not exist.', { path }), {
      remedy: msg('Check the path.'),
    });
  if (!stats.isFile()) {
    const kind = specialKindOf(stats) ?? msg('a folder');
    throw new SlipwayError('usage', msg('{path} is {kind}, not a file.', { path, kind }), { remedy: KINDS });
  }
  const head = await buffer(readRegular(path, { end: HEAD_BYTES, signal }));
  if (hasMagic(head, 'ANDROID!')) {
    if (promisedSize(head) > stats.size) throw wrongKind(path, msg('a boot image that was cut short'));
    return { path, form: partitionOf(path) };
  }
  const compression = hasMagic(head, '\xfd7zXZ\0') ? 'xz' : hasMagic(head, '\x1f\x8b') ? 'gzip' : undefined;
  if (!compression) throw wrongKind(path, guessKind(head));
  const layout = await layoutOf({ path, compression }, signal).catch(async (error: unknown) => {
    signal.throwIfAborted();
    // Such as a missing xz library, which says nothing of the file.
    if (hasCode(error, 'usage')) throw error;
    throw wrongKind(path, await whyNoTar({ path, compression }, error, signal));
  });
  return { path, compression, ...layout };
}

type Packed = Pick<BuiltTarball, 'path' | 'compression'>;

export function decompress({ path, compression }: Packed, signal: AbortSignal): AsyncIterable<Buffer> {
  const packed = readRegular(path, { signal });
  // A failure of either stream reaches whoever reads the last.
  return compression === 'xz' ? unxz(packed) : pipeline(packed, createGunzip({ chunkSize: MiB }), () => {});
}

/** Boot and recovery images have one format, so only the name tells where one belongs. */
function partitionOf(path: string): ImagePart {
  const name = basename(path).toLowerCase();
  const [boot, recovery] = [
    /(?<![a-z]|(init|vendor)[_-])boot(?![a-z])/.test(name),
    name.includes('recovery'),
  ];
  if (boot !== recovery) return boot ? 'boot.img' : 'recovery.img';
  throw new SlipwayError(
    'usage',
    msg(
      '{path} seems to be an Android boot image, but its name does not say whether it is for boot or for recovery.',
      { path },
    ),
    {
      remedy: msg(
        'Name it boot.img or recovery.img. For another partition, pack it as partitions/NAME.img in a .tar.xz.',
      ),
    },
  );
}

/** A real rootfs has `system` and `data` too, as links into Android. So other names decide. */
async function layoutOf(file: Packed, signal: AbortSignal): Promise<Pick<BuiltTarball, 'form' | 'seems'>> {
  const others = new Set<string>();
  let [entries, bytes] = [0, 0];
  for await (const { header } of tarEntries(decompress(file, signal))) {
    const path = normalPath(header.name);
    const [top = '', ...rest] = path.split('/');
    if (marksRootfs(path)) return { form: 'rootfs' };
    if (marksRootfs(rest.join('/')) && top === 'system' && others.size === 0) return { form: 'update' };
    if (marksRootfs(rest.join('/')) && !UPDATE_PATH.test(path))
      return { form: 'other', seems: msg('a rootfs inside the extra folder {top}/', { top }) };
    if (!UPDATE_PATH.test(path)) others.add(top).delete('');
    else if (header.type !== 'symlink' || rest.length > 0)
      [entries, bytes] = [entries + 1, bytes + header.size];
    if (others.size === 0 && (entries > ENOUGH.entries || bytes > ENOUGH.bytes)) break;
  }
  if (entries > 0) return { form: 'update' };
  if (others.has('keyring.json')) return { form: 'other', seems: msg('a keyring') };
  const held =
    others.size > 0
      ? msg('a tarball of {names}', { names: list([...others].slice(0, 5)) })
      : msg('an empty tarball');
  return {
    form: 'other',
    seems: msg('{held}, with nothing under system/ or partitions/, and no os-release', { held }),
  };
}

async function whyNoTar(file: Packed, error: unknown, signal: AbortSignal): Promise<Message> {
  const damaged = msg('a .tar.{ending} that is damaged or cut short ({cause})', {
    ending: file.compression === 'xz' ? 'xz' : 'gz',
    cause: causeOf(error),
  });
  try {
    for await (const head of decompress(file, signal)) {
      if (head.length < 512 || hasMagic(head, 'ustar', 257)) break;
      const inside = hasMagic(head, 'ANDROID!')
        ? msg('a boot image')
        : guessKind(head.subarray(0, HEAD_BYTES));
      return msg('{inside}, compressed with {compression}', { inside, compression: file.compression });
    }
    return damaged;
  } catch {
    return damaged;
  }
}
