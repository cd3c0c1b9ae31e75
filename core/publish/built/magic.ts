import { type Message, msg } from '../../text/message.ts';

/** What a file's first bytes give away: where to look, the bytes in Latin-1, and what it then seems to be. */
const MAGIC: readonly (readonly [offset: number, bytes: string, what: Message])[] = [
  [0, 'PK\x03\x04', msg('a zip archive')],
  [0, '\x28\xb5\x2f\xfd', msg('a zstd archive')],
  [0, 'BZh', msg('a bzip2 archive')],
  [0, '7z\xbc\xaf', msg('a 7-Zip archive')],
  [0, '!<arch>\ndebian', msg('a Debian package')],
  [0, '\x3a\xff\x26\xed', msg('a sparse Android image, for fastboot')],
  [0, 'VNDRBOOT', msg('a vendor_boot image')],
  [0, '\xd7\xb7\xab\x1e', msg('a dtbo image')],
  [0, 'AVB0', msg('a vbmeta image')],
  [0, 'hsqs', msg('a SquashFS image')],
  [0, '\x7fELF', msg('an ELF program')],
  [0, '-----BEGIN PGP', msg('an OpenPGP signature or key')],
  [0, 'version https://git-lfs', msg('a Git LFS pointer, in place of the real file')],
  [56, 'ARM\x64', msg('a Linux kernel that is not packed as a boot image')],
  [257, 'ustar', msg('a tar archive that is not compressed')],
  [1080, '\x53\xef', msg('an ext4 image')],
];

export const HEAD_BYTES = 2048;
export const UNKNOWN_KIND = msg('data of an unknown kind');

export function hasMagic(head: Buffer, bytes: string, offset = 0): boolean {
  return head.toString('latin1', offset, offset + bytes.length) === bytes;
}

export function guessKind(head: Buffer): Message {
  if (head.length === 0) return msg('an empty file');
  const known = MAGIC.find(([offset, bytes]) => hasMagic(head, bytes, offset));
  if (known) return known[2];
  if (head.some((byte) => byte < 9)) return UNKNOWN_KIND;
  return /^\s*<(!doctype|html)/i.test(head.toString()) ? msg('a web page') : msg('a text file');
}

/** The least size that the header of an Android boot image promises: its kernel and its ramdisk. */
export function promisedSize(head: Buffer): number {
  if (head.length < 44) return 0;
  const word = (offset: number): number => head.readUInt32LE(offset);
  if ([3, 4].includes(word(40))) return word(8) + word(12);
  // Older headers give a page size. Where that makes no sense, a vendor has changed the layout.
  return [2048, 4096, 8192, 16_384].includes(word(36)) ? word(8) + word(16) : 0;
}
