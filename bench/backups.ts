import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { KiB, MiB } from '../core/limits.ts';
import { startBench } from '../test/support/bench.ts';
import { remove } from '../test/support/files.ts';
import type { Phone } from '../test/support/phone/phone.ts';
import { execute, type Figure, median, msOf, repeat, slipway } from './measure.ts';

type Bench = Awaited<ReturnType<typeof startBench>>;

/** The targets are for 2 GiB. A smaller size only shows that the bench works. */
const BYTES = Number(process.env.BACKUP_BENCH_MIB ?? 2048) * MiB;
const RUNS = 3;
const PHONES = 8;
const FILES_IN_FOLDER = 500;
const PACK = 'cd /data && tar -cf - user-data system-data android-data';

export async function backups(): Promise<Figure[]> {
  return [...(await onePhone()), ...(await manyFiles()), ...(await manyPhones())];
}

async function onePhone(): Promise<Figure[]> {
  await using bench = await startBench();
  const phone = await phoneWith(bench, BYTES / (4 * MiB), 4 * MiB);
  const pairs = await repeat(RUNS, async () => ({
    ms: (await backUp(bench)).ms,
    bareMs: await msOf(() => bareBackup(bench, phone)),
  }));
  const unit = 'x the baseline';
  return [
    {
      what: `One backup of ${BYTES / MiB} MiB`,
      value: median(pairs.map(({ ms, bareMs }) => ms / bareMs)),
      unit,
      atMost: 1.1,
    },
    {
      what: 'Baseline: adb exec-out tar, md5sum on both sides',
      value: median(pairs.map(({ bareMs }) => bareMs)),
      unit: 'ms',
    },
  ];
}

async function manyFiles(): Promise<Figure[]> {
  const msFor = async (count: number): Promise<number> => {
    await using bench = await startBench();
    await phoneWith(bench, count, KiB);
    return median((await repeat(RUNS, () => backUp(bench))).map(({ ms }) => ms));
  };
  const few = Math.round((10_000 * BYTES) / (2048 * MiB));
  const value = (await msFor(10 * few)) / (await msFor(few));
  return [{ what: `${10 * few} small files`, value, unit: `x ${few} files`, atMost: 10 }];
}

async function manyPhones(): Promise<Figure[]> {
  await using bench = await startBench();
  await repeat(PHONES, () => phoneWith(bench, BYTES / PHONES / MiB, MiB));
  const passphrase = join(bench.folder, 'passphrase');
  writeFileSync(passphrase, 'correct horse');
  const [plain, encrypted] = [await backUp(bench), await backUp(bench, '--passphrase-file', passphrase)];
  return [
    { what: `Peak memory of ${PHONES} at once`, value: plain.peakMiB, unit: 'MiB', atMost: 200 },
    { what: 'The same with a passphrase', value: encrypted.peakMiB, unit: 'MiB', atMost: 200 },
    { what: 'Time with a passphrase', value: encrypted.ms / plain.ms, unit: 'x without' },
  ];
}

/** It waits in recovery, so that no restart is timed. */
async function phoneWith(bench: Bench, files: number, bytes: number): Promise<Phone> {
  const phone = await bench.addPhone({ mode: 'recovery', dataBytes: 2 * BYTES + 1024 * MiB });
  const contents = randomBytes(bytes);
  for (let nth = 0; nth < files; nth++) {
    const folder = join(phone.disk.data, 'user-data/phablet', String(Math.floor(nth / FILES_IN_FOLDER)));
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${nth}.jpg`), contents);
  }
  return phone;
}

async function backUp({ folder, env }: Bench, ...words: string[]): ReturnType<typeof slipway> {
  const to = join(folder, 'backups');
  const run = await slipway(['backup', '--all', '--to', to, '--json', ...words], env);
  remove(to);
  return run;
}

async function bareBackup({ folder, env }: Bench, { serial }: Phone): Promise<void> {
  const file = join(folder, 'bare.tar');
  await execute('sh', ['-c', 'adb -s "$1" exec-out "$2" >"$3" && sync "$3"', 'sh', serial, PACK, file], env);
  const digests = await Promise.all([
    execute('adb', ['-s', serial, 'shell', `${PACK} | md5sum`], env),
    execute('md5sum', [file]),
  ]);
  remove(file);
  if (new Set(digests.map((text) => text.slice(0, 32))).size > 1)
    throw new Error(`The baseline's copy is not the phone's: ${digests.join()}`);
}
