import { spawn } from 'node:child_process';
import { createCipheriv, hash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { END_OF_TAR, packEntries } from '../core/archive/pack.ts';
import { KiB } from '../core/limits.ts';
import { remove, temporaryFolder } from '../test/support/files.ts';
import { type Figure, MEMORY_LIMIT_MIB, slipway } from './measure.ts';

const FILES = 100_000;
const FILE_BYTES = 20 * KiB;
const NOISE_BYTES = 2 * KiB;

/** One file in twenty differs from build to build. */
async function* rootfs(build: number): AsyncGenerator<Buffer> {
  for (let file = 0; file < FILES; file++) {
    const seed = hash('md5', `${file} ${file % 20 === 0 ? build : 0}`, 'buffer');
    const noise = createCipheriv('aes-128-ctr', seed, seed).update(Buffer.alloc(NOISE_BYTES));
    const name = `system/usr/share/package-${Math.floor(file / 25)}/resources/file-number-${file}.bin`;
    yield await packEntries({ [name]: Buffer.concat([noise], FILE_BYTES) });
  }
  yield END_OF_TAR;
}

async function makeTarball(path: string, build: number): Promise<void> {
  // Quick to pack, but with the dictionary of `xz -9`, which is what unpacking costs in memory.
  const xz = spawn('xz', ['-T1', '--lzma2=preset=0,dict=64MiB'], { stdio: ['pipe', 'pipe', 'inherit'] });
  await Promise.all([pipeline(rootfs(build), xz.stdin), pipeline(xz.stdout, createWriteStream(path))]);
}

export async function publishing(): Promise<Figure[]> {
  using held = new DisposableStack();
  const folder = held.adopt(temporaryFolder('slipway-bench-'), remove);
  const env = { ...process.env, SLIPWAY_HOME: join(folder, 'home') };
  const figures: Figure[] = [];
  for (const [at, what] of ['the first build', 'the next, with its delta'].entries()) {
    const tarball = join(folder, `rootfs-${at}.tar.xz`);
    await makeTarball(tarball, at + 1);
    const { peakMiB } = await slipway(
      ['publish', join(folder, 'tree'), '-c', 'bench', '-d', 'bench', tarball],
      env,
    );
    figures.push({
      what: `Peak memory, 2 GB rootfs, ${what}`,
      value: peakMiB,
      unit: 'MiB',
      atMost: MEMORY_LIMIT_MIB,
    });
  }
  return figures;
}
