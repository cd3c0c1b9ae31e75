// Peak memory of `slipway publish` for a 2 GB rootfs, with and without a delta. Needs Linux, xz and a build.
//   node bench/publish-memory.ts [FOLDER]    FOLDER keeps the tarballs, which take minutes to make
import { spawn, spawnSync } from 'node:child_process';
import { createCipheriv, hash } from 'node:crypto';
import { createWriteStream, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { END_OF_TAR, packEntries } from '../core/archive/pack.ts';
import { KiB, MiB } from '../core/limits.ts';
import { formatBytes } from '../core/text/units.ts';

const FILES = 100_000;
const FILE_BYTES = 20 * KiB;
const NOISE_BYTES = 2 * KiB;
const LIMIT = 250 * MiB;
/** Not getrusage, whose peak a child inherits from its parent. */
const REPORT_PEAK = `import { readFileSync } from 'node:fs';
  process.on('exit', () => console.error(readFileSync('/proc/self/status', 'utf8')));`;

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
  await Promise.all([
    pipeline(rootfs(build), xz.stdin),
    pipeline(xz.stdout, createWriteStream(`${path}.part`)),
  ]);
  renameSync(`${path}.part`, path);
}

function peakOfPublishing(tarball: string, scratch: string): number {
  const command = ['publish', join(scratch, 'tree'), '-c', 'bench', '-d', 'bench', tarball];
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', `data:text/javascript,${REPORT_PEAK}`, 'bin/slipway.js', ...command],
    { encoding: 'utf8', env: { ...process.env, SLIPWAY_HOME: join(scratch, 'home') } },
  );
  if (status !== 0) throw new Error(stderr);
  return Number(/VmHWM:\s*(\d+)/.exec(stderr)?.[1]) * KiB;
}

const scratch = mkdtempSync(join(tmpdir(), 'slipway-bench-'));
const folder = process.argv[2] ?? scratch;
try {
  mkdirSync(folder, { recursive: true });
  const tarballs = [1, 2].map((build) => join(folder, `rootfs-${build}.tar.xz`));
  for (const [at, tarball] of tarballs.entries())
    if (!existsSync(tarball)) await makeTarball(tarball, at + 1);
  for (const [at, tarball] of tarballs.entries()) {
    const start = performance.now();
    const peak = peakOfPublishing(tarball, scratch);
    const seconds = Math.round((performance.now() - start) / 1000);
    const sizes = `${formatBytes(FILES * FILE_BYTES)} packed to ${formatBytes(statSync(tarball).size)}`;
    console.log(`Build ${at + 1}, ${sizes}: peak ${formatBytes(peak)}, ${seconds} s`);
    if (!(peak < LIMIT)) process.exitCode = 1;
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
