import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { expectFailed, expectRefused, expectUpdated, holdPush, stockedBench } from '../support/story.ts';

const YEAR = 365 * 86_400;

async function strangersRoot({ tree }) {
  const path = '/stranger.tar.xz';
  await tree.keyring('archive-master', { keys: ['stranger'], signer: 'stranger', path });
  return join(tree.folder, path);
}

describe.skipIf(lacks(...BENCH_PROGRAMS))('the checks before an update', () => {
  test('refuse each unfit phone before any download', async () => {
    await using bench = await stockedBench();
    await bench.tree.keyring('image-signing', { about: { expiry: Math.floor(Date.now() / 1000) + YEAR } });
    const archiveMaster = await strangersRoot(bench);
    const mode = 'recovery';
    const cases = [
      ['low-battery', { battery: 19 }],
      ['phone-clock', { clockOffset: 2 * YEAR }],
      ['phone-distrusts-server', { archiveMaster }],
      ['phone-distrusts-server', { mode, archiveMaster: undefined }],
      ['no-space', { mode, cacheBytes: 300_000 }],
      ['cache-unusable', { mode, recoveryCache: 'tmpfs' }],
      ['cache-unusable', { mode, recoveryCache: 'broken' }],
      ['wrong-recovery', { mode, ubuntuRecovery: false }],
    ];
    const phones = await Promise.all(cases.map(([, traits]) => bench.addPhone(traits)));
    const run = await bench.slipway(['update', '--all', '-c', 'stable']);
    phones.forEach((phone, at) => expectRefused(run, phone, cases[at][0]));
    expect(phones.flatMap(({ reboots, pushes }) => [...reboots, ...pushes])).toEqual([]);
    expect(bench.server.requests.filter(({ path }) => /^\/pool.*xz$/.test(path))).toEqual([]);
  });

  test('send a phone back to its system where its recovery turns out unfit', async () => {
    await using bench = await stockedBench();
    const cases = [
      ['wrong-recovery', { ubuntuRecovery: false }],
      ['wrong-recovery', { ubuntuRecovery: false, cacheWritable: false }],
      ['cache-unusable', { recoveryCache: 'tmpfs', cacheWritable: false }],
      ['no-space', { cacheBytes: 50_000, cacheWritable: false }],
    ];
    const phones = await Promise.all(cases.map(([, traits]) => bench.addPhone(traits)));
    const distrustful = await bench.addPhone();
    // Its system keeps the root that it booted with.
    distrustful.traits.archiveMaster = await strangersRoot(bench);
    const run = await bench.slipway(['update', '--all']);
    phones.forEach((phone, at) => expectRefused(run, phone, cases[at][0]));
    expectFailed(run, distrustful, 'phone-distrusts-server', 'Invalid signature');
    for (const phone of [...phones, distrustful])
      expect(phone).toMatchObject({ mode: 'booted', build: 1, reboots: ['recovery', 'booted'], staged: [] });
  });

  test('look at the battery again after the push, and can be overruled', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone({ mode: 'recovery', systemBytes: 100_000, growsSystemTo: 2 ** 30 });
    const push = holdPush(phone);
    const words = ['update', '--all', '-c', 'stable', '--ignore-system-size'];
    const first = bench.start(words);
    await push.reached;
    phone.traits.battery = 3;
    push.open();
    expectRefused(await first.done, phone, 'low-battery');

    const run = await bench.slipway([...words, '--ignore-battery']);
    expectUpdated(run, phone, bench);
    expect(run.records.filter(({ type }) => type === 'warning').map(({ message }) => message)).toEqual([
      expect.stringContaining('The battery is at 3%'),
      expect.stringContaining('the system partition holds 91.1 KiB'),
    ]);
  });

  test.each([
    [
      'checksum-mismatch',
      ({ server, rootfs }) => {
        server.fault = ({ path }) => path === rootfs.path && { body: Buffer.alloc(rootfs.size) };
      },
    ],
    [
      'bad-signature',
      ({ tree, server, rootfs }) => {
        server.fault = ({ path }) => path === rootfs.signature && { body: tree.read('/channels.json.asc') };
      },
    ],
  ])('leave no payload on the phone after a %s', async (code, spoil) => {
    await using bench = await stockedBench();
    spoil(bench);
    const phone = await bench.addPhone();
    expectRefused(await bench.slipway(['update', '--all', '-b', '0']), phone, code);
    expect(phone.staged).toEqual([]);
  });
});
