import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { MiB } from '../core/limits.ts';
import { startBench } from '../test/support/bench.ts';
import { remove, writeFiles } from '../test/support/files.ts';
import { Pacer } from '../test/support/pacer.ts';
import type { Phone } from '../test/support/phone/phone.ts';
import { key } from '../test/support/tree/gpg.ts';
import { DEVICE } from '../test/support/tree/tree.ts';
import { startUsbHub } from '../test/support/usb-hub.ts';
import { execute, type Figure, median, MEMORY_LIMIT_MIB, msOf, repeat, slipway } from './measure.ts';

type Bench = Awaited<ReturnType<typeof startBench>>;

const RUNS = 3;
const STAGE = ['update', '--all', '-c', 'stable', '--no-apply', '--json'];

export function onePhone(): Promise<Figure[]> {
  return emptyCache(1, 192 * MiB, 16 * MiB, 1.07);
}

/** The links are slow because the sixteen phones hash on this computer's cores. */
export function sixteenPhones(): Promise<Figure[]> {
  return emptyCache(16, 32 * MiB, 2 * MiB, 1.12);
}

export function sixtyFourPhones(): Promise<Figure[]> {
  return emptyCache(64, 16 * MiB, MiB / 2, 1.2);
}

/** Two of the eight phones fill the bus, so the best schedule frees a pair after 4, 8, 12 and 16 seconds. */
export async function sharedBus(): Promise<Figure[]> {
  await using bench = await startBench();
  await publish(bench, 32 * MiB);
  using hub = await startUsbHub(bench.adb);
  const bus = new Pacer();
  const phones = await repeat(8, () => bench.addPhone({ mode: 'recovery' }));
  for (const [at, phone] of phones.entries()) {
    hub.ports.set(phone.serial, `1-2.${at + 1}`);
    // A chunk crosses the phone's own link and the bus at the same time.
    const link = new Pacer();
    phone.onPush = ({ chunk }) =>
      Promise.all([link.spend(chunk.length, 8 * MiB), bus.spend(chunk.length, 16 * MiB)]);
  }
  await slipway(['fetch', '-c', 'stable', '-d', DEVICE], bench.env);

  async function waits(): Promise<{ mean: number; last: number }> {
    phones.forEach(empty);
    const stagedAfter = phones.map((phone) =>
      msOf(async () => {
        while (!phone.staged.includes('ubuntu_command')) await setTimeout(20);
      }),
    );
    await slipway(STAGE, { ...bench.env, ...hub.env });
    const times = await Promise.all(stagedAfter);
    return {
      mean: times.reduce((sum, ms) => sum + ms) / times.length / 10_000,
      last: Math.max(...times) / 16_000,
    };
  }
  const runs = await repeat(RUNS, waits);
  await slipway(['settings', 'set', 'max_pushes_per_bus', '0'], bench.env);
  const unit = 'x the best schedule';
  return [
    { what: 'Mean wait', value: median(runs.map(({ mean }) => mean)), unit, atMost: 1.25 },
    { what: "The last phone's wait", value: median(runs.map(({ last }) => last)), unit, atMost: 1.12 },
    { what: 'Baseline: mean wait when all push at once', value: (await waits()).mean, unit },
  ];
}

async function emptyCache(
  count: number,
  bytes: number,
  bytesPerSecond: number,
  atMost: number,
): Promise<Figure[]> {
  await using bench = await startBench();
  const path = await publish(bench, bytes);
  bench.server.bytesPerSecond = bytesPerSecond;
  const phones = await repeat(count, () => bench.addPhone({ mode: 'recovery', bytesPerSecond }));
  const limitMs = (1000 * bytes) / bytesPerSecond;
  const runs = await repeat(RUNS, () => {
    remove(bench.home);
    return stage(bench, phones);
  });
  phones.forEach(empty);
  const baselineMs = await msOf(async () => {
    const file = await download(bench, path);
    await verify(bench, file);
    await Promise.all(phones.map((phone) => pushAndHash(bench, phone, file)));
  });
  const unit = 'x the link limit';
  return [
    { what: 'Slipway', value: median(runs.map(({ ms }) => ms)) / limitMs, unit, atMost },
    { what: 'Baseline: download, verify, adb push, sha256sum', value: baselineMs / limitMs, unit },
    peakOf(runs),
  ];
}

export async function warmCache(): Promise<Figure[]> {
  await using bench = await startBench();
  const path = await publish(bench, 768 * MiB);
  const phone = await bench.addPhone({ mode: 'recovery' });
  const first = await stage(bench, [phone]);
  const pairs = await repeat(RUNS, async () => {
    empty(phone);
    const file = join(bench.tree.folder, path);
    const verifyMs = await msOf(() => verify(bench, file));
    const pushMs = await msOf(() => pushAndHash(bench, phone, file));
    return { verifyMs, pushMs, ...(await stage(bench, [phone])) };
  });
  const moved = (): number => bench.server.sent.get(path) + phone.received;
  const before = moved();
  await slipway(STAGE, bench.env);
  return [
    {
      what: 'Slipway, over verify, adb push, sha256sum',
      value: median(pairs.map(({ ms, verifyMs, pushMs }) => ms / (verifyMs + pushMs))),
      unit: 'x',
      atMost: 1,
    },
    {
      what: 'Slipway, over adb push and sha256sum alone',
      value: median(pairs.map(({ ms, pushMs }) => ms / pushMs)),
      unit: 'x',
      atMost: 1.1,
    },
    peakOf([first, ...pairs]),
    {
      what: 'Downloaded or pushed when staging again',
      value: Math.floor((moved() - before) / MiB),
      unit: 'MiB',
      atMost: 0,
    },
  ];
}

/** Gives the path of the image's large file. */
async function publish({ tree }: Bench, bytes: number): Promise<string> {
  const [image] = await tree.publish({ version: 2, bytes });
  return image.files[0].path;
}

function empty({ disk, staged }: Phone): void {
  for (const name of staged) remove(join(disk.inbox, name));
}

async function stage(bench: Bench, phones: readonly Phone[]): ReturnType<typeof slipway> {
  phones.forEach(empty);
  const run = await slipway(STAGE, bench.env);
  if (phones.some(({ staged }) => !staged.includes('ubuntu_command')))
    throw new Error('A phone was not staged.');
  return run;
}

async function download({ folder, server, ca, env }: Bench, path: string): Promise<string> {
  const file = join(folder, 'download');
  for (const end of ['', '.asc'])
    await execute(
      'curl',
      ['--fail', '--cacert', ca, '--output', file + end, new URL(path + end, server.url).href],
      env,
    );
  return file;
}

async function verify({ folder, env }: Bench, file: string): Promise<void> {
  writeFiles(folder, { 'signer.gpg': (await key('image-signing')).publicKey });
  await execute('gpgv', ['--keyring', join(folder, 'signer.gpg'), `${file}.asc`, file], env);
}

async function pushAndHash({ env }: Bench, { serial }: Phone, file: string): Promise<void> {
  await execute('adb', ['-s', serial, 'push', file, '/cache/recovery/image'], env);
  const output = await execute('adb', ['-s', serial, 'shell', 'sha256sum /cache/recovery/image'], env);
  if (!/^[0-9a-f]{64}/.test(output)) throw new Error(`The phone gave no digest: ${output}`);
}

function peakOf(runs: readonly { peakMiB: number }[]): Figure {
  return {
    what: 'Peak memory',
    value: Math.max(...runs.map(({ peakMiB }) => peakMiB)),
    unit: 'MiB',
    atMost: MEMORY_LIMIT_MIB,
  };
}
