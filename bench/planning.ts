import { join } from 'node:path';
import { parseIndex } from '../core/repository/image-index.ts';
import { resolve } from '../core/plan/resolver/resolve.ts';
import { remove, temporaryFolder, writeFiles } from '../test/support/files.ts';
import { execute, type Figure, LAUNCHER, median, msOf, repeat } from './measure.ts';

/** Each build has a full image, and deltas from the three before it. */
function indexOf(builds: number): Buffer {
  const image = (version: number, base?: number): object => {
    const path = `/pool/${version}-${base}.tar.xz`;
    const size = base === undefined ? 5e8 : 1e5 + (((version * 7919) ^ base) % 1e5);
    const file = { path, signature: `${path}.asc`, checksum: '0'.repeat(64), size, order: 0 };
    return { type: base === undefined ? 'full' : 'delta', version, base, files: [file] };
  };
  const images = Array.from({ length: builds }, (_, at) => at + 1).flatMap((version) => [
    image(version),
    ...[1, 2, 3].filter((back) => back < version).map((back) => image(version, version - back)),
  ]);
  return Buffer.from(JSON.stringify({ images }));
}

async function planMs(builds: number): Promise<number> {
  const bytes = indexOf(builds);
  const plan = (): void => {
    const { target } = resolve(parseIndex(bytes, 'The index').images, { build: 1, phase: () => 0 });
    if (target !== builds) throw new Error(`The plan ends on ${target}.`);
  };
  return median(await repeat(5, () => msOf(plan)));
}

export async function planning(): Promise<Figure[]> {
  return [
    { what: 'Parse and resolve 2,000 builds', value: await planMs(2000), unit: 'ms', atMost: 100 },
    { what: 'Parse and resolve 20,000 builds', value: await planMs(20_000), unit: 'ms', atMost: 1000 },
  ];
}

export async function startUp(): Promise<Figure[]> {
  using held = new DisposableStack();
  const folder = held.adopt(temporaryFolder('slipway-bench-'), remove);
  writeFiles(folder, { 'index.json': indexOf(10) });
  const env = { ...process.env, SLIPWAY_HOME: folder };
  const node = async (...words: string[]): Promise<number> =>
    median(await repeat(11, () => msOf(() => execute(process.execPath, words, env))));
  const bare = await node('--eval', '');
  const over = async (...words: string[]): Promise<Omit<Figure, 'what'>> => ({
    value: (await node(LAUNCHER, ...words)) - bare,
    unit: 'ms over bare node',
    atMost: 150,
  });
  return [
    { what: 'slipway --help', ...(await over('--help')) },
    { what: 'slipway plan --index', ...(await over('plan', '--index', join(folder, 'index.json'))) },
  ];
}
