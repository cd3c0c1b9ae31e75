import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS, startBench } from './bench.ts';
import { writeFiles } from './files.ts';
import { confine } from './phone/confine.ts';
import { lacks } from './programs.ts';
import { run } from './run.ts';
import { scratch } from './scratch.ts';

/** Stages an image with the real adb client, and gives the command file's lines. */
async function stage({ adb, tree }, phone, image) {
  const paths = [
    '/gpg/image-master.tar.xz',
    '/gpg/image-signing.tar.xz',
    ...image.files.map(({ path }) => path),
  ];
  const files = paths.flatMap((path) => [path, `${path}.asc`]).map((path) => join(tree.folder, path));
  await run('adb', [
    '-P',
    String(adb.port),
    '-s',
    phone.serial,
    'push',
    ...files,
    '/android/cache/recovery/',
  ]);
  const [master, signing, ...payloads] = paths
    .map((path) => path.split('/').at(-1))
    .map((name) => `${name} ${name}.asc`);
  const format = image.type === 'full' ? ['format system'] : [];
  const lines = [
    `load_keyring ${master}`,
    `load_keyring ${signing}`,
    ...format,
    'mount system',
    ...payloads.map((pair) => `update ${pair}`),
    'unmount system',
  ];
  writeFiles(phone.disk.inbox, { ubuntu_command: `${lines.join('\n')}\n` });
  return lines;
}

describe.skipIf(lacks(...BENCH_PROGRAMS))('the simulated phone', () => {
  test('applies a full image, and a delta over old adbd', async () => {
    await using bench = await startBench();
    await bench.tree.publish({ version: 1 });
    const images = await bench.tree.publish({ version: 2, deltasFrom: [1] });
    for (const image of images) {
      const phone = await bench.addPhone({ stepMs: 0, old: image.type === 'delta' });
      const lines = await stage(bench, phone, image);
      expect(phone.holds(bench.tree.files(2))).toBe(false);
      await phone.reboot('recovery');
      expect(readFileSync(phone.logFile, 'utf8')).toMatch(/^Done upgrading/m);
      expect(phone).toMatchObject({ mode: 'booted', build: 2, staged: [], runs: [lines] });
      expect(phone.holds(bench.tree.files(2))).toBe(true);
    }
  });

  test('is left with no system by a full image that a stranger signed', async () => {
    await using bench = await startBench();
    const [image] = await bench.tree.publish({ version: 2, signer: 'stranger' });
    const phone = await bench.addPhone({ stepMs: 0 });
    await stage(bench, phone, image);
    await phone.reboot('recovery');
    expect(readFileSync(phone.logFile, 'utf8')).toMatch(/Invalid signature\n$/);
    expect(phone.staged).toContain('ubuntu_command.applying');
    await phone.reboot('booted');
    expect(phone.mode).toBe('dead');
  });

  test("keeps a command's slips inside the phone", async () => {
    await using bench = await startBench();
    const phone = await bench.addPhone({ mode: 'recovery' });
    const outside = scratch();
    writeFiles(outside, { kept: 'secret' });
    const shell = async (command) =>
      String(await run('adb', ['-P', String(bench.adb.port), '-s', phone.serial, 'shell', command]));
    for (const path of [`"${outside}"`, `$unset"${outside}"`, `/../../../../..'${outside}'`]) {
      const output = await shell(
        `cat ${path}/kept; cat <${path}/kept; echo x >${path}/new; rm ${path}/kept; cd ${path} && touch new`,
      );
      expect(output).not.toContain('secret');
    }
    expect(readdirSync(outside)).toEqual(['kept']);
    expect(await shell('cd /cache/recovery && echo x >made && pwd -P')).toBe('/cache/recovery\n');
    expect(existsSync(join(phone.disk.inbox, 'made'))).toBe(true);
  });
});

test.each(['$dir/bin/ls', 'true && eval ls', 'echo `ls`', 'exec /bin/ls', 'PATH=$x ls', 'cat <<END'])(
  'the simulated shell refuses %s',
  (command) => expect(() => confine(command, '/phone')).toThrow('does not allow'),
);
