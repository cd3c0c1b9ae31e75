import { execFileSync } from 'node:child_process';
import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS, startBench } from '../support/bench.ts';
import { writeFiles } from '../support/files.ts';
import { lacks } from '../support/programs.ts';
import { WebServer } from '../support/web-server.ts';

/** A bench whose server has build 1, and deltas to 2 and 3. */
async function startClient() {
  const bench = await startBench();
  await bench.tree.publish({ version: 1 });
  for (const version of [2, 3]) await bench.tree.publish({ version, full: false, deltasFrom: [version - 1] });
  const run = (...args: string[]) => bench.text(args, {}, 'slipway-system-image');
  const output = async (...args: string[]) => {
    const { status, stdout, stderr } = await run(...args);
    expect([status, stderr]).toEqual([0, '']);
    return stdout;
  };
  const configure = (ini: string) => {
    writeFiles(bench.folder, { 'config.d/01_test.ini': ini });
    return ['-C', join(bench.folder, 'config.d')];
  };
  return { ...bench, run, output, configure };
}

test('the launcher of slipway-system-image starts it', () => {
  const launcher = join(import.meta.dirname, '../../bin/slipway-system-image.js');
  expect(String(execFileSync(process.execPath, [launcher, '--help']))).toMatch(
    /^Usage: slipway-system-image/,
  );
});

describe.skipIf(lacks(...BENCH_PROGRAMS))('slipway-system-image', () => {
  test('describes the only phone, or the one that is named', async () => {
    await using bench = await startClient();
    const phone = await bench.addPhone();
    expect(await bench.output('-i', '-b', '20', '-c', 'rc', '-d', 'flo')).toBe(
      'current build number: 20\ndevice name: flo\nchannel: rc\nlast update: Unknown\nversion version: 1\n',
    );
    const more = '[service]\nchannel_target: xenial\nversion_detail: ubuntu=12,tag=a=\u001b[2J\n';
    writeFiles(phone.disk.system, { 'etc/system-image/config.d/02_more.ini': more });
    writeFiles(phone.disk.data, { '.last_update': '' });
    utimesSync(join(phone.disk.data, '.last_update'), 1e9, 1e9);
    await bench.addPhone();
    expect(await bench.run('--info')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('-s SERIAL'),
    });
    expect((await bench.output('--info', '-s', phone.serial)).split('\n')).toEqual([
      'current build number: 1',
      'device name: mako',
      'channel: stable',
      'alias: xenial',
      'last update: 2001-09-09 01:46:40',
      'version ubuntu: 12',
      'version tag: a=\ufffd[2J',
      '',
    ]);
  });

  test('shows the path and the channels, and changes nothing', async () => {
    await using bench = await startClient();
    const phone = await bench.addPhone();
    await bench.tree.editChannels((channels) => {
      channels.daily = { ...channels.stable, alias: 'stable' };
      channels.secret = { ...channels.stable, hidden: true };
    });
    expect(await bench.output('-n', '-p', '44')).toBe('Upgrade path is 2:3\nTarget phase: 44%\n');
    expect(await bench.output('--dry-run', '-m', '2')).toMatch(/^Upgrade path is 2\nTarget phase: \d+%\n$/);
    expect(await bench.output('-n', '--switch', 'daily')).toMatch(/^Upgrade path is 1:2:3\n/);
    expect(await bench.output('-n', '-f', 'full')).toBe('Already up-to-date\n');
    expect(await bench.output('--list-channels')).toBe(
      'Available channels:\n    daily (alias for: stable)\n    stable\n',
    );
    expect(phone.pushes).toEqual([]);
  });

  test('stages, updates with its meters, and is then up to date', async () => {
    await using bench = await startClient();
    const phone = await bench.addPhone({ stepMs: 50 });
    const log = bench.configure('[system]\nlogfile: client.log');
    const staged = await bench.run(
      '-g',
      '--progress',
      'json',
      '--progress',
      'dots',
      '--progress',
      'logfile',
      ...log,
    );
    expect(staged).toMatchObject({ status: 0, stderr: expect.stringMatching(/^\.+\n$/) });
    expect(staged.stdout).toMatch(/^(\{"type": "progress", "now": \d+, "total": \d+\}\n)+$/);
    const last = staged.stdout.split('\n').at(-2);
    expect(last).toMatch(/"now": (\d+), "total": \1\}/);
    expect(readFileSync(join(log[1], 'client.log'), 'utf8')).toMatch(/received: (\d+) of \1 bytes/);
    expect(phone).toMatchObject({
      build: 1,
      reboots: [],
      staged: expect.arrayContaining(['ubuntu_command']),
    });

    expect(await bench.output('--progress=json')).toBe(`${last}\n`);
    expect(phone.build).toBe(3);
    expect(await bench.output()).toBe('Already up-to-date\n');
    const failed = await bench.run('-c', 'nonsense', '--progress=json');
    expect([failed.status, JSON.parse(failed.stdout)]).toEqual([
      1,
      { type: 'error', msg: expect.stringContaining('nonsense') },
    ]);
  });

  test('downloads over a metered connection only with --override-gsm', async () => {
    await using bench = await startClient();
    const phone = await bench.addPhone({ stepMs: 50 });
    await bench.output('--set', 'metered=yes');
    expect(await bench.run('-m', '2')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--override-gsm'),
    });
    expect(bench.server.requests.filter(({ path }) => path.startsWith('/pool/'))).toEqual([]);
    await bench.output('-m', '2', '--override-gsm');
    expect((await bench.run()).status).toBe(1);
    expect(phone.build).toBe(2);
  });

  test('resets only with consent', async () => {
    await using bench = await startClient();
    const phone = await bench.addPhone({ stepMs: 50 });
    for (const flag of ['--factory-reset', '--production-reset'])
      expect(await bench.run(flag)).toMatchObject({ status: 2, stderr: expect.stringContaining('--yes') });
    expect((await bench.run('--production-reset', '--yes', '--dry-run')).status).toBe(2);
    expect((await bench.run('--production-reset', '--yes')).status).toBe(0);
    expect([phone.data.leftovers, phone.flags]).toEqual([[], ['factory_wipe', 'mtp']]);
  });

  test('shares its settings with slipway', async () => {
    await using bench = await startClient();
    await bench.output('--set', 'min_battery=30', '--set', '_url=a=b');
    expect((await bench.run('--set', 'min_battery=40', '--set', 'auto_download=9')).status).toBe(2);
    expect((await bench.run('--set', 'min_battery')).status).toBe(2);
    expect(await bench.output('--show-settings')).toBe('_url=a=b\nmin_battery=30\n');
    expect((await bench.slipway(['settings', 'get', '_url'])).records).toMatchObject([{ value: 'a=b' }]);
    await bench.output('--del', '_url');
    expect(await bench.output('--get', '_url', '--get', 'auto_download')).toBe('\n1\n');
  });

  test('takes its server from -C over the environment, and from a flag over both', async () => {
    await using bench = await startClient();
    const plain = await WebServer.start(bench.tree.folder, 'http');
    await using _closing = { [Symbol.asyncDispose]: () => plain.close() };
    const service = `base: 127.0.0.1\nhttp_port: ${new URL(plain.url).port}\nhttps_port: disabled`;
    const phone = 'channel: stable\ndevice: mako\nbuild_number: 2';
    const config = bench.configure(
      `[service]\n${service}\n${phone}\n[gpg]\narchive_master: ${bench.tree.archiveMaster}`,
    );
    expect(await bench.output('-n', ...config)).toMatch(/^Upgrade path is 3\n/);
    expect(bench.server.requests).toEqual([]);

    plain.fault = () => new Promise(() => {});
    expect(await bench.output('-n', '-b', '1', '--server', bench.server.url, ...config)).toMatch(
      /^Upgrade path is 2:3\n/,
    );
    writeFiles(config[1], { '02_hurry.ini': '[system]\ntimeout: 1s' });
    expect(await bench.run('--list-channels', ...config)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('[network]'),
    });
  });
});
