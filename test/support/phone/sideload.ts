import type { Handset } from '../../../core/practice/handset.ts';
import type { Service } from './adbd.ts';

/** The only service of a recovery that waits for a package. It reads the signature at the end first, as a real one does. */
export function sideloadService(phone: Handset, name: string): Service | undefined {
  const [size, blockSize] = /^sideload-host:(\d+):(\d+)$/.exec(name)?.slice(1).map(Number) ?? [];
  if (!size) return undefined;
  return async (stream) => {
    const blocks: Buffer[] = [];
    const count = Math.ceil(size / blockSize);
    for (const at of [count - 1, ...Array(count).keys()]) {
      await stream.write(Buffer.from(String(at).padStart(8, '0')));
      blocks[at] = await stream.read(Math.min(blockSize, size - at * blockSize));
    }
    const bytes = Buffer.concat(blocks);
    await stream.write(Buffer.from(phone.bootloader.isStock(bytes) ? 'DONEDONE' : 'FAILFAIL'));
    phone.installPackage(bytes);
  };
}
