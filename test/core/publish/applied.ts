import { execFileSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';

const IS_ROOT = process.getuid?.() === 0;
export const APPLY_PROGRAMS = ['tar', 'xz', ...(IS_ROOT ? [] : ['fakeroot'])];

/** Applies tarballs as recovery does, then lists all that the system holds. */
const APPLY = `
set -e; umask 022; unpack=$1; shift; mkdir system
for tarball; do
  xz -dc "$tarball" > ../unpacked.tar
  tar -xOf ../unpacked.tar removed 2>/dev/null | while read file; do rm -Rf $file; done
  $unpack -xpf ../unpacked.tar --numeric-owner
done
find system -printf '%p\t%y %m %U:%G %l\t%i\n' | LC_ALL=C sort
find system -type f -exec md5sum {} + | LC_ALL=C sort`;

export function systemAfter(shop, unpack, ...images) {
  const tarballs = images.flatMap(({ files }) => files.map(({ path }) => shop.file(path)));
  const [program, ...rest] = [...(IS_ROOT ? [] : ['fakeroot']), 'sh', '-c', APPLY, 'sh', unpack, ...tarballs];
  const listing = execFileSync(program, rest, {
    cwd: mkdtempSync(join(shop.folder, 'phone')),
    encoding: 'utf8',
  });
  // An inode is named after its first path, which shows the paths that are hard links to each other.
  const first = new Map();
  return listing.split('\n').map((line) => {
    const [path, about, inode] = line.split('\t');
    if (!first.has(inode)) first.set(inode, path);
    return inode ? `${path} ${about} = ${first.get(inode)}` : line;
  });
}
