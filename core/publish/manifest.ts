import { createHash } from 'node:crypto';
import type { Header } from 'tar-stream';
import { tarEntries } from '../archive/tar.ts';
import { type Chunks, unxz } from '../archive/xz.ts';
import { causeOf, hasCode, SlipwayError } from '../errors.ts';
import { MessageError } from '../errors/message-error.ts';
import { readRegular } from '../store/regular-file.ts';
import { type Message, msg, withTerminalText } from '../text/message.ts';

/** What one tar entry does, in little memory: a rootfs has a hundred thousand of them. */
interface Member {
  readonly path: string;
  readonly isFolder: boolean;
  readonly hardLinkTo?: string;
  /** Of its type, mode, owner, attributes and contents. Times are left out: every build changes them all. */
  readonly digest: string;
  /** Where it ends in the unpacked tar. It starts, long-name headers included, where the last one ended. */
  readonly end: number;
}

export type Manifest = readonly Member[];

const HOW_TO_PACK = withTerminalText(
  msg('Pack the folder system/ as a .tar.xz, from the folder that holds it.'),
  'Pack it with `tar -cJf NAME.tar.xz system`, from the folder that holds system/.',
);

const BLOCK = 512;

export function normalPath(name: string): string {
  return name
    .split('/')
    .filter((part) => part !== '' && part !== '.')
    .join('/');
}

/** Reads a whole tarball, and refuses one that a recovery could not apply. */
export function readManifest(file: string, name: string, signal: AbortSignal): Promise<Manifest> {
  return manifestOf(unxz(readRegular(file, { signal })), name, signal);
}

export async function manifestOf(tar: Chunks, name: string, signal: AbortSignal): Promise<Manifest> {
  const members: Member[] = [];
  try {
    for await (const { header, body } of tarEntries(tar)) {
      const fault = faultOf(header);
      if (fault) throw new MessageError(fault);
      const hash = createHash('sha256').update(attributesOf(header));
      for await (const chunk of body) hash.update(chunk);
      const isFolder = header.type === 'directory';
      const { byteOffset } = header as Header & { byteOffset: number };
      members.push({
        path: normalPath(header.name),
        isFolder,
        hardLinkTo: header.type === 'link' ? normalPath(header.linkname) : undefined,
        digest: hash.digest().toString('latin1', 0, 16),
        end: byteOffset + (isFolder ? 0 : Math.ceil(header.size / BLOCK) * BLOCK),
      });
    }
    if (!members.some(({ path }) => /^(system|partitions|data)(\/|$)/.test(path))) {
      throw new MessageError(msg('it holds nothing under system/, partitions/ or data/'));
    }
    return members;
  } catch (cause) {
    signal.throwIfAborted();
    if (hasCode(cause, 'usage')) throw cause;
    throw new SlipwayError(
      'usage',
      msg('{name} is not an update tarball: {cause}.', { name, cause: causeOf(cause) }),
      {
        cause,
        remedy: HOW_TO_PACK,
      },
    );
  }
}

/** Why a recovery could not, or should not, unpack an entry. */
export function faultOf({ name, type, pax }: Header): Message | undefined {
  if (name.startsWith('/') || name.split('/').includes('..'))
    return msg('{name} leads out of the image', { name });
  const isSparse = Object.keys(pax ?? {}).some((key) => key.startsWith('GNU.sparse'));
  return type && !isSparse
    ? undefined
    : msg('{name} is sparse, or of another kind that BusyBox cannot unpack', { name });
}

function attributesOf({
  type,
  mode,
  uid,
  gid,
  uname,
  gname,
  linkname,
  devmajor,
  devminor,
  pax,
}: Header): string {
  const extended = Object.entries(pax ?? {}).filter(([key]) => !/time$|^(path|linkpath|size)$/.test(key));
  return JSON.stringify([type, mode, uid, gid, uname, gname, linkname, devmajor, devminor, extended.sort()]);
}
