import { buffer } from 'node:stream/consumers';
import tar from 'tar-stream';
import { xz } from './xz.ts';

/** A file's contents, or a symbolic link. A name that ends in a slash is a folder. */
export type Members = Record<string, string | Uint8Array | { readonly symlink: string }>;

export const END_OF_TAR = Buffer.alloc(1024);

/** Fixed, so that the same members always give the same bytes. */
const MTIME = new Date('2020-01-01T00:00:00Z');

/** The entries of a small tar archive, owned by root. More may follow them before `END_OF_TAR`. */
export async function packEntries(members: Members): Promise<Buffer> {
  const pack = tar.pack();
  for (const [name, content] of Object.entries(members)) {
    const header = { name, mtime: MTIME };
    if (name.endsWith('/')) pack.entry({ ...header, type: 'directory' });
    else if (typeof content === 'string' || content instanceof Uint8Array) pack.entry(header, content);
    else pack.entry({ ...header, type: 'symlink', mode: 0o777, linkname: content.symlink });
  }
  pack.finalize();
  return (await buffer(pack as AsyncIterable<Buffer>)).subarray(0, -END_OF_TAR.length);
}

export async function packTarXz(members: Members): Promise<Buffer> {
  return buffer(xz([await packEntries(members), END_OF_TAR]));
}
