import { spawn } from 'node:child_process';
import { createCipheriv, hash } from 'node:crypto';
import { once } from 'node:events';
import { createWriteStream, globSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { END_OF_TAR, packEntries } from '../core/archive/pack.ts';
import { KiB, MiB } from '../core/limits.ts';
import { remove, temporaryFolder } from '../test/support/files.ts';
import { execute, type Figure, MEMORY_LIMIT_MIB, msOf, slipway } from './measure.ts';

/** The size of the rootfs. A smaller one is for a quick look, and is mostly start-up. */
const ROOTFS_MIB = Number(process.env.ROOTFS_MIB ?? 1024);
const FILE_BYTES = 20 * KiB;
const NOISE_BYTES = 2 * KiB;

/** One file in twenty differs from build to build. */
async function* rootfs(build: number, folder: string): AsyncGenerator<Buffer> {
  yield await packEntries({ [`${folder}etc/os-release`]: 'NAME=Ubuntu\n' });
  for (let file = 0; file < (ROOTFS_MIB * MiB) / FILE_BYTES; file++) {
    const seed = hash('md5', `${file} ${file % 20 === 0 ? build : 0}`, 'buffer');
    const noise = createCipheriv('aes-128-ctr', seed, seed).update(Buffer.alloc(NOISE_BYTES));
    const name = `${folder}usr/share/package-${Math.floor(file / 25)}/resources/file-number-${file}.bin`;
    yield await packEntries({ [name]: Buffer.concat([noise], FILE_BYTES) });
  }
  yield END_OF_TAR;
}

async function writeThrough(program: string, words: string[], tar: AsyncIterable<Buffer>, path: string) {
  const child = spawn(program, words, { stdio: ['pipe', 'pipe', 'inherit'] });
  await Promise.all([
    pipeline(tar, child.stdin),
    pipeline(child.stdout, createWriteStream(path)),
    once(child, 'close'),
  ]);
}

function publish(folder: string, file: string, channel = 'bench'): ReturnType<typeof slipway> {
  const env = { ...process.env, SLIPWAY_HOME: join(folder, 'home') };
  return slipway(['publish', join(folder, 'tree'), '-c', channel, '-d', 'bench', file], env);
}

/** A rootfs as CI leaves it, which Slipway has to compress, beside `xz` on the same tar with no gzip around it. */
async function besideXz(folder: string): Promise<Figure[]> {
  const [tar, gzipped, first] = ['rootfs.tar', 'rootfs.tar.gz', 'boot.img'].map((name) => join(folder, name));
  await pipeline(rootfs(1, 'system/'), createWriteStream(tar));
  await writeThrough('gzip', ['-1'], rootfs(1, ''), gzipped);
  // The tree's keys are made once, and are no part of the work that is compared.
  await pipeline([Buffer.concat([Buffer.from('ANDROID!')], 4 * KiB)], createWriteStream(first));
  await publish(folder, first, 'other');

  const threads = availableParallelism();
  let times = '';
  const xzMs = await msOf(async () => {
    times = await execute('bash', ['-c', `TIMEFORMAT='%U %S'; time xz -3 -T${threads} "$0"`, tar]);
  });
  const xzCpuMs = 1000 * times.split(' ').reduce((sum, seconds) => sum + Number(seconds), 0);
  const { ms, cpuMs, peakMiB } = await publish(folder, gzipped);
  const [payload] = globSync(join(folder, 'tree/pool/rootfs-*.tar.xz'));
  const sizeRatio = statSync(payload).size / statSync(`${tar}.xz`).size;
  return [
    { what: `xz -3 -T${threads} on ${ROOTFS_MIB} MiB`, value: xzMs, unit: 'ms' },
    { what: 'Publishing the same as a .tar.gz', value: ms / xzMs, unit: 'x the time of xz', atMost: 1.2 },
    { what: 'Its processor time', value: cpuMs / xzCpuMs, unit: 'x that of xz' },
    { what: 'Its output', value: sizeRatio, unit: 'x the size from xz', atMost: 1.02 },
    { what: 'Its peak memory', value: peakMiB, unit: 'MiB', atMost: MEMORY_LIMIT_MIB },
  ];
}

async function withDelta(folder: string): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [at, what] of ['the first build', 'the next, with its delta'].entries()) {
    const tarball = join(folder, `rootfs-${at}.tar.xz`);
    // Quick to pack, but with the dictionary of `xz -9`, which is what unpacking costs in memory.
    await writeThrough('xz', ['-T1', '--lzma2=preset=0,dict=64MiB'], rootfs(at + 1, 'system/'), tarball);
    const { peakMiB } = await publish(folder, tarball);
    figures.push({
      what: `Peak memory, a .tar.xz, ${what}`,
      value: peakMiB,
      unit: 'MiB',
      atMost: MEMORY_LIMIT_MIB,
    });
  }
  return figures;
}

export async function publishing(): Promise<Figure[]> {
  using held = new DisposableStack();
  const folder = (): string => held.adopt(temporaryFolder('slipway-bench-'), remove);
  return [...(await besideXz(folder())), ...(await withDelta(folder()))];
}
