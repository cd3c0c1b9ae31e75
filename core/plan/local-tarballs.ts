import { createReadStream, existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { unpackedSize } from '../archive/xz.ts';
import { collect } from '../async/collect.ts';
import { digestStream } from '../cache/digests.ts';
import { hasCode, SlipwayError } from '../errors.ts';
import { LIMITS, MiB } from '../limits.ts';
import type { InstallPass } from './install-plan.ts';
import type { Payload } from './payload.ts';
import { type Chain, keysForImages } from '../trust/chain.ts';
import { parseSignature } from '../trust/signature.ts';
import type { UpdateOrder } from '../order/order.ts';

type Part = 'device' | 'custom';
export type LocalTarballs = ReadonlyMap<Part, Payload>;

/** Recovery skips a tarball that has no signature beside it, even where it verifies none. */
const NO_SIGNATURE = Buffer.from('unsigned\n');

export function hasLocalTarballs({ deviceTarball, customTarball }: UpdateOrder): boolean {
  return deviceTarball !== undefined || customTarball !== undefined;
}

export async function readLocalTarballs(
  order: UpdateOrder,
  chain: Chain,
  signal: AbortSignal,
): Promise<LocalTarballs> {
  const tarballs = new Map<Part, Payload>();
  if (order.deviceTarball) tarballs.set('device', await read('device', order.deviceTarball, chain, signal));
  if (order.customTarball) tarballs.set('custom', await read('custom', order.customTarball, chain, signal));
  return tarballs;
}

/** Each takes the place of the image's file of its kind or, where there is none, goes before the version file. */
export function swapIn(pass: InstallPass, tarballs: LocalTarballs): InstallPass {
  const payloads = [...pass.payloads];
  for (const [part, tarball] of tarballs) {
    const at = payloads.findIndex(({ name }) => name.startsWith(part));
    payloads.splice(at, Number(at >= 0), tarball);
  }
  return { ...pass, payloads };
}

async function read(part: Part, path: string, chain: Chain, signal: AbortSignal): Promise<Payload> {
  const { size } = await stat(path);
  // Recovery would find this out only after formatting the system.
  await unpackedSize(path).catch((cause: unknown) => {
    throw new SlipwayError('usage', `${path} is not a whole .tar.xz file.`, {
      cause,
      remedy: 'Pack it with `tar -cJf`.',
    });
  });
  const open = (start: number, signal: AbortSignal): AsyncIterable<Buffer> =>
    createReadStream(path, { start, highWaterMark: MiB, signal });
  const { checksum } = await digestStream(open(0, signal));
  const unsigned = {
    name: `${part}-local-${checksum.slice(0, 12)}.tar.xz`,
    checksum,
    size,
    open,
    signature: NO_SIGNATURE,
  };
  if (!existsSync(`${path}.asc`)) return unsigned;

  const signature = await collect(createReadStream(`${path}.asc`), LIMITS.signatureBytes, `${path}.asc`);
  try {
    return {
      ...unsigned,
      signature,
      parsed: await parseSignature(signature, keysForImages(chain), basename(path)),
    };
  } catch (error) {
    if (hasCode(error, 'bad-signature')) return unsigned;
    throw error;
  }
}
