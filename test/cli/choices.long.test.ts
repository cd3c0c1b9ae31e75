import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { writeFiles } from '../support/files.ts';
import { tarball } from '../support/tree/tarball.ts';
import { expectRefused, expectUpdated, formats, resultOf, stockedBench } from '../support/story.ts';

const warningsOf = ({ records }) =>
  records.filter(({ type }) => type === 'warning').map(({ message }) => message);

describe.skipIf(lacks(...BENCH_PROGRAMS))('choosing what to install', () => {
  test('--revision goes forward by deltas, and back by a full image with a warning', async () => {
    await using bench = await stockedBench();
    await bench.tree.publish({ version: 4, deltasFrom: [3] });
    const [older, newer] = await Promise.all([1, 4].map((build) => bench.addPhone({ build })));
    expectRefused(await bench.slipway(['update', '--all', '--revision', '9']), older, 'unknown-build');
    const run = await bench.slipway(['update', '--all', '--revision', '-1']);
    for (const phone of [older, newer]) expectUpdated(run, phone, bench);
    expect([older, newer].flatMap(formats)).toEqual([false, true]);
    expect(warningsOf(run)).toEqual([expect.stringContaining("older than the phone's 4")]);
  });

  test("--switch installs another channel's full image, whose build may be lower", async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone({ channel: '24.04-1.x/arm64/devel', build: 70 });
    expectUpdated(await bench.slipway(['update', '--all', '--switch', 'stable']), phone, bench);
    expect(formats(phone)).toEqual([true]);
  });

  test('an override names the model for a phone in recovery, and --device warns of another model', async () => {
    await using bench = await stockedBench();
    const alias = await bench.addPhone({ mode: 'recovery', product: 'occam' });
    await bench.slipway(['override', 'set', 'occam', 'mako']);
    expectUpdated(await bench.slipway(['update', '--all', '-c', 'stable']), alias, bench);

    const other = await bench.addPhone({ device: 'flo' });
    const run = await bench.slipway(['update', '-s', other.serial, '-d', 'mako', '-g']);
    expect(resultOf(run, other).outcome).toBe('staged');
    expect(warningsOf(run)).toEqual([expect.stringMatching(/images for flo.*mako/)]);
  });

  test('an unsigned tarball goes only to a recovery that skips verification, and only when accepted', async () => {
    await using bench = await stockedBench();
    const path = join(bench.folder, 'my device é.tar.xz');
    writeFiles(bench.folder, { 'my device é.tar.xz': await tarball({ 'system/opt/driver': 'mine' }) });
    const [strict, lax] = await Promise.all([{}, { skipsVerification: true }].map(bench.addPhone));
    const words = ['update', '--all', '--device-tarball', path];
    const unasked = await bench.slipway(words);
    for (const phone of [strict, lax]) expectRefused(unasked, phone, 'phone-distrusts-server');

    const run = await bench.slipway([...words, '--accept-unverified']);
    expectRefused(run, strict, 'phone-distrusts-server');
    expect(strict).toMatchObject({ mode: 'booted', build: 1 });
    expect(resultOf(run, lax)).toMatchObject({ outcome: 'updated', build: 3, confirmed: true });
    expect(lax.holds({ ...bench.tree.files(3), 'opt/driver': 'mine' })).toBe(true);
  });

  test('a tarball that the chain signed needs no opt-in, and one changed since is refused', async () => {
    await using bench = await stockedBench();
    const { tree } = bench;
    const phone = await bench.addPhone({ build: 3 });
    const words = ['update', '--all', '--custom-tarball', join(tree.folder, 'custom.tar.xz')];
    const signed = await tarball({ 'system/opt/logo': 'ours' });
    await tree.write('/custom.tar.xz', signed);
    writeFiles(tree.folder, { 'custom.tar.xz': await tarball({ 'system/opt/logo': 'changed' }) });
    expectRefused(await bench.slipway(words), phone, 'bad-signature');

    writeFiles(tree.folder, { 'custom.tar.xz': signed });
    expect((await bench.slipway(words)).results).toMatchObject([{ outcome: 'updated', confirmed: true }]);
    expect(phone.holds({ ...tree.files(3), 'opt/logo': 'ours' })).toBe(true);
  });

  test('a path whose file the server has lost gives way to the next best', async () => {
    await using bench = await stockedBench();
    const lost = bench.tree.index().images[0].files[0].path;
    bench.server.fault = ({ path }) => path === lost && { status: 404 };
    const phone = await bench.addPhone();
    expectUpdated(await bench.slipway(['update', '--all']), phone, bench);
    expect(formats(phone)).toEqual([true]);
  });
});
