import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { MiB } from '../core/limits.ts';
import { bootImage } from '../core/practice/bootloader.ts';
import { startBench } from '../test/support/bench.ts';
import { writeFiles } from '../test/support/files.ts';
import { FastbootUsb } from '../test/support/phone/fastboot-usb.ts';
import type { Phone } from '../test/support/phone/phone.ts';
import * as recipes from '../test/support/recipes.ts';
import { noise } from '../test/support/tree/tarball.ts';
import { DEVICE } from '../test/support/tree/tree.ts';
import { execute, type Figure, MEMORY_LIMIT_MIB, msOf, repeat, slipway } from './measure.ts';

const PHONES = 8;
/** Small files on slow links, because the phones unpack on this computer's cores. */
const FIRMWARE_BYTES = MiB;
const IMAGE_BYTES = 4 * MiB;
const NETWORK_RATE = 2 * MiB;
const CABLE_RATE = MiB;
const KEYRINGS = ['/gpg/image-master.tar.xz', '/gpg/image-signing.tar.xz'];

type Bench = Awaited<ReturnType<typeof startBench>>;

/** Eight phones from Android to Ubuntu Touch, with an empty cache: two images flashed, a format, and a full image. */
export async function firstInstall(): Promise<Figure[]> {
  await using bench = await startBench();
  using fastboot = new FastbootUsb();
  const [image] = await bench.tree.publish({ version: 1, bytes: IMAGE_BYTES });
  const firmware = Object.fromEntries(
    (['boot', 'recovery'] as const).map((kind) => [
      `${kind}.img`,
      bootImage(DEVICE, kind, noise(FIRMWARE_BYTES, kind)),
    ]),
  );
  const download = recipes.serveFirmware(bench.tree.folder, bench.server.url, firmware);
  const { TO_BOOTLOADER, FLASH_BOTH, WIPE, TO_RECOVERY, SYSTEM_IMAGE } = recipes;
  const steps = [recipes.step(download), TO_BOOTLOADER, FLASH_BOTH, WIPE, TO_RECOVERY, ...SYSTEM_IMAGE];
  recipes.writeRecipes(join(bench.tree.folder, 'v2'), recipes.recipeOf(DEVICE, steps));
  Object.assign(bench.env, { SLIPWAY_FASTBOOT: fastboot.program, SLIPWAY_RECIPES: `${bench.server.url}/v2` });
  bench.server.bytesPerSecond = NETWORK_RATE;

  /** Each phone is on a bus of its own. The time ends when the last one has started its new system. */
  async function timed(work: (phones: Phone[]) => Promise<unknown>): Promise<number> {
    let bus = 0;
    const traits = { android: true, stockRecovery: true, fastboot, bytesPerSecond: CABLE_RATE };
    const phones = await repeat(PHONES, () => bench.addPhone({ ...traits, port: `${++bus}-1` }));
    const ms = await msOf(async () => {
      await work(phones);
      await Promise.all(phones.map((phone) => phone.settled()));
    });
    if (phones.some((phone) => phone.build !== 1 || !phone.systemIsWhole || phone.hasOwnerData))
      throw new Error('A phone was not installed.');
    return ms;
  }

  let peakMiB = 0;
  const ms = await timed(
    async () => ({ peakMiB } = await slipway(['install', '--all', '-c', 'stable', '--yes'], bench.env)),
  );
  const urls = download['core:download'].files.map(({ url }) => url);
  const payloads = image.files.map(({ path }) => path);
  const scriptMs = await timed((phones) => oneAfterAnother(bench, fastboot.program, phones, urls, payloads));
  return [
    { what: `Slipway, ${PHONES} phones`, value: ms / 1000, unit: 's' },
    { what: 'Baseline: curl, fastboot and adb, one after another', value: scriptMs / 1000, unit: 's' },
    { what: 'Slipway, over the baseline', value: ms / scriptMs, unit: 'x' },
    { what: 'Peak memory', value: peakMiB, unit: 'MiB', atMost: MEMORY_LIMIT_MIB },
  ];
}

/** It downloads once, checks nothing, and goes on to the next phone as soon as one has been told to apply. */
async function oneAfterAnother(
  { folder, server, ca, env }: Bench,
  fastboot: string,
  phones: readonly Phone[],
  firmware: readonly string[],
  payloads: readonly string[],
): Promise<void> {
  const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
  const local = (path: string): string => join(folder, 'script', nameOf(path));
  const signed = [...KEYRINGS, ...payloads].flatMap((path) => [path, `${path}.asc`]);
  const line = (verb: string) => (path: string) => `${verb} ${nameOf(path)} ${nameOf(path)}.asc`;
  const commands = [
    ...KEYRINGS.map(line('load_keyring')),
    'format system',
    'mount system',
    'format data',
    ...payloads.map(line('update')),
    'unmount system',
  ];
  writeFiles(folder, { 'script/ubuntu_command': `${commands.join('\n')}\n` });
  for (const url of [...firmware, ...signed.map((path) => server.url + path)])
    await execute('curl', ['--fail', '--cacert', ca, '--output', local(url), url], env);

  for (const phone of phones) {
    const run = (program: string, ...words: string[]): Promise<string> =>
      execute(program, ['-s', phone.serial, ...words], env);
    await run('adb', 'reboot', 'bootloader');
    while (!phone.inFastboot) await setTimeout(10);
    for (const partition of ['boot', 'recovery'])
      await run(fastboot, 'flash', partition, local(`${partition}.img`));
    await run(fastboot, 'format:ext4', 'userdata');
    await run(fastboot, 'reboot', 'recovery');
    await phone.settled();
    await run('adb', 'wait-for-recovery');
    for (const path of [...signed, 'ubuntu_command'])
      await run('adb', 'push', local(path), `/cache/recovery/${nameOf(path)}`);
    await run('adb', 'reboot', 'recovery');
  }
}
