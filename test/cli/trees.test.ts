import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BENCH_PROGRAMS, startBench } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { askSlipway, runSlipway, startSlipway } from '../support/slipway.ts';
import { bootImage, damage, porter, ROOTFS } from '../support/porter.ts';

const TRACK = ['-c', 'stable', '-d', 'mako'];

function commands() {
  const shop = porter();
  const env = {
    SLIPWAY_HOME: shop.home.data,
    SLIPWAY_SERVER: shop.tree.folder,
    SLIPWAY_ARCHIVE_MASTER: shop.root,
  };
  const slipway = (...args) => askSlipway(args, env);
  const text = async (...args) => (await runSlipway(args, env)).stdout;
  return { ...shop, env, slipway, text };
}

test('publish passes its options on, and says what to trust', async () => {
  const { slipway, tree, tarball, publish, client } = commands();
  await publish();
  const options = [
    '--description',
    'a = b',
    '--description',
    'pt_BR=Olá',
    '--minversion',
    '1',
    '--bootme',
    '--phase',
    '10',
  ];
  const { status, records } = await slipway(
    'publish',
    tree.folder,
    ...TRACK,
    await tarball({ 'system/a': 'a' }),
    ...options,
  );
  expect([status, records]).toMatchObject([
    0,
    [{ type: 'published', build: 2, deltaSize: expect.any(Number) }],
  ]);

  const { index } = await (await client({ archiveMaster: records[0].root })).track('stable', 'mako');
  expect(index.images[1]).toMatchObject({
    descriptions: { '': 'a = b', pt_BR: 'Olá' },
    minversion: 1,
    bootme: true,
    phasedPercentage: 10,
  });
  expect(await slipway('publish', tree.folder, ...TRACK, 'absent.tar.xz')).toMatchObject({
    status: 2,
    records: [{ type: 'error', message: 'absent.tar.xz does not exist.' }],
  });
});

test('publish warns of a build with no rootfs, and says what a later one keeps', async () => {
  const { slipway, text, tree, tarball, put } = commands();
  const kernel = () => put('boot.img', bootImage('kernel'));
  expect((await slipway('publish', tree.folder, ...TRACK, kernel())).records).toMatchObject([
    { type: 'published', kept: [] },
    { type: 'warning', message: expect.stringContaining('no rootfs') },
  ]);
  await slipway('publish', tree.folder, ...TRACK, await tarball(ROOTFS), '--replace-all');
  expect(await text('publish', tree.folder, ...TRACK, kernel())).toContain('It keeps rootfs from build 2.');
  const plan = await text('plan', ...TRACK, '--device-tarball', kernel());
  expect(plan).toMatch(/boot.img replaces boot.img-\w+.tar.xz\./);
});

test('the tree commands each make their change, and give one record', async () => {
  const { slipway, tree, publish } = commands();
  for (let count = 0; count < 3; count++) await publish();
  const manage = async (name, ...args) => {
    const { status, records, stderr } = await slipway('tree', name, tree.folder, ...args);
    expect([status, stderr, records.length]).toEqual([0, '', 1]);
    return records[0];
  };
  await manage('pull', ...TRACK, '3');
  await manage('phase', ...TRACK, '2', '40');
  expect(await manage('drop', ...TRACK, '--keep', '1')).toEqual({
    type: 'dropped',
    channel: 'stable',
    device: 'mako',
    builds: [1],
  });
  await manage('alias', 'latest', 'stable');
  await manage('redirect', 'old', 'stable');
  await manage('hide', 'old');
  const { key } = await manage('device-key', ...TRACK);
  const { retired } = await manage('rotate');
  expect((await manage('blacklist', retired)).keys).toEqual([retired]);
  expect((await manage('repair')).finished).toBe(false);

  const images = [40, 40, 0].map((phasedPercentage) => ({ phasedPercentage }));
  expect((await slipway('inspect', tree.folder)).records).toMatchObject([
    {
      type: 'tree',
      problems: [],
      channels: [
        { name: 'stable', devices: [{ signer: key, images }] },
        { name: 'latest', alias: 'stable' },
        { name: 'old', redirect: 'stable', hidden: true },
      ],
    },
  ]);
});

test('inspect fails on a fault, and lets no name steer the terminal', async () => {
  const { slipway, text, tree, root, file, tarball, publish } = commands();
  const tarballs = [await tarball({ 'system/\x1b[2Jname': '' })];
  const { full } = await publish({ tarballs, descriptions: { '': '\x1b[2J\nNo fault' } });
  expect(await text('inspect', tarballs[0], '--files')).toContain('system/\ufffd[2Jname');
  expect(await text('inspect', root)).toMatch(/^Keyring +archive-master$/m);
  expect((await slipway('inspect', root)).records).toMatchObject([
    { type: 'keyring', keyring: 'archive-master' },
  ]);

  damage(file(full.files[0].path));
  expect(await text('inspect', tree.folder)).toMatch(
    /broken +\ufffd\[2J No fault\n\nBROKEN \[checksum-mismatch\] .*\n1 fault.\n$/,
  );
  expect((await slipway('inspect', tree.folder)).status).toBe(1);
});

test('mirror copies what host serves, and fails where the server lacks a file', async () => {
  const { slipway, env, folder, tree, file, publish } = commands();
  await publish();
  const host = startSlipway(['host', tree.folder, '--port', '0'], env);
  onTestFinished(() => void host.child.kill('SIGKILL'));
  const { url, certificate } = await host.until(({ type }) => type === 'hosting');
  const mirror = (...args) =>
    slipway('mirror', join(folder, 'stick'), '--server', url, '--ca', certificate, ...args);

  const { status, records } = await mirror(...TRACK);
  expect([status, records.at(-1)]).toMatchObject([0, { type: 'mirrored', added: 2 }]);
  expect(records.at(-2)).toMatchObject({ type: 'progress', done: records.at(-1).size });

  const { path } = (await publish()).full.files[0];
  rmSync(file(path));
  const again = await mirror();
  expect([again.status, again.stderr]).toEqual([1, expect.stringContaining(`lacks ${path}`)]);
  host.child.kill('SIGINT');
  expect((await host.done).status).toBe(130);
});

describe.skipIf(lacks(...BENCH_PROGRAMS))('with a phone', () => {
  test('the first of two published builds is installed, then updated by delta from a mirror', async () => {
    await using bench = await startBench();
    const { tree, root, folder, tarball, slipway } = commands();
    // Large enough that the delta is the smaller download.
    const same = randomBytes(10_000);
    const builds = [
      { 'opt/same': same, 'opt/changed': 'one', 'opt/gone': 'gone' },
      { 'opt/same': same, 'opt/changed': 'two', 'opt/new': 'new' },
    ];
    for (const files of builds) {
      const members = Object.fromEntries(
        Object.entries(files).map(([path, text]) => [`system/${path}`, text]),
      );
      await slipway('publish', tree.folder, ...TRACK, await tarball(members));
    }
    const phone = await bench.addPhone({ build: 0, mode: 'recovery', archiveMaster: root });
    const update = async (server, ...args) =>
      (await bench.slipway(['update', '--all', '--server', server, '--archive-master', root, ...args]))
        .results;

    expect(await update(tree.folder, ...TRACK, '--revision', '1')).toMatchObject([
      { build: 1, confirmed: true },
    ]);
    expect(phone.holds(builds[0])).toBe(true);
    await slipway('mirror', join(folder, 'stick'), ...TRACK);
    expect(await update(join(folder, 'stick'))).toMatchObject([
      { outcome: 'updated', build: 2, confirmed: true },
    ]);
    expect(phone.holds(builds[1])).toBe(true);
    expect(phone.runs.map((lines) => lines.includes('format system'))).toEqual([true, false]);
  });
});
