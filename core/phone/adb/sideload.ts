import { open } from 'node:fs/promises';
import { MessageError } from '../../errors/message-error.ts';
import { KiB } from '../../limits.ts';
import { msg } from '../../text/message.ts';
import type { Sideload } from '../transport.ts';
import type { Link } from './link.ts';

const BLOCK = 64 * KiB;
const REQUEST_LENGTH = 8;

/**
 * Offers a package to a recovery that waits for one. Recovery asks for each block by its number, in any order
 * and about twice, since it verifies the package before it installs it. It ends with a word in place of a number.
 */
export async function sideload(
  link: Link,
  { path, onProgress }: Sideload,
  signal: AbortSignal,
): Promise<boolean> {
  await using file = await open(path);
  const { size } = await file.stat();
  let sent = 0;
  return await link.service(
    `sideload-host:${size}:${BLOCK}`,
    async ({ parser, socket }) => {
      for (;;) {
        const asked = await parser.readAscii(REQUEST_LENGTH);
        if (asked === 'DONEDONE' || asked === 'FAILFAIL') return asked === 'DONEDONE';
        const start = Number(asked) * BLOCK;
        if (!/^\d+$/.test(asked) || start >= size)
          throw new MessageError(msg('it asks for a block that the package lacks'));
        const block = Buffer.alloc(Math.min(BLOCK, size - start));
        await file.read(block, 0, block.length, start);
        socket.write(block);
        onProgress(Math.min((sent += block.length) / (2 * size), 1));
      }
    },
    signal,
  );
}
