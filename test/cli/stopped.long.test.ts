import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import {
  atStage,
  expectRefused,
  expectUpdated,
  gate,
  hasPhotos,
  holdPush,
  holdUpgrade,
  stockedBench,
} from '../support/story.ts';

const FULL = ['update', '--all', '-b', '0'];

async function kill({ child, done }, signal = 'SIGKILL') {
  child.kill(signal);
  return done;
}

describe.skipIf(lacks(...BENCH_PROGRAMS))('a station that is stopped', () => {
  test('in mid-download resumes it, and records the job as cut short', async () => {
    await using bench = await stockedBench({ bytes: 3_000_000 });
    const { server, rootfs } = bench;
    server.fault = ({ path, attempt }) => path === rootfs.path && attempt === 1 && { silentAfter: 2_500_000 };
    const phone = await bench.addPhone();
    const first = bench.start(FULL);
    await first.until(({ stage, done }) => stage === 'downloading' && done > 1_000_000);
    await kill(first);
    expect(phone.staged).not.toContain('ubuntu_command');

    expectUpdated(await bench.slipway(FULL), phone, bench);
    expect(server.requestsFor(rootfs.path).at(-1).headers.range).toMatch(/^bytes=\d{7}-$/);
    expect((await bench.slipway(['history'])).records).toMatchObject([
      { type: 'job', outcome: 'updated' },
      { type: 'job', outcome: 'failed', error: { code: 'interrupted' } },
    ]);
  });

  test.each([
    ['SIGKILL', FULL, { outcome: 'updated', build: 3, confirmed: true }],
    ['SIGINT', ['update', '--all'], { outcome: 'updated', build: 3, confirmed: true }],
    ['SIGKILL', [...FULL, '--wipe', '--yes'], { outcome: 'updated', build: 3, confirmed: false }],
  ])('by %s during %j follows the phone next time', async (signal, words, result) => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    const upgrade = holdUpgrade(phone, '');
    const first = bench.start(words);
    await first.until(atStage('applying'));
    await kill(first, signal);

    const received = phone.received;
    const second = bench.start(words);
    await second.until(atStage('applying'));
    upgrade.open();
    expect(await second.done).toMatchObject({ status: 0, results: [result] });
    expect([phone.runs.length, phone.received, hasPhotos(phone)]).toEqual([
      1,
      received,
      !words.includes('--yes'),
    ]);
  });

  test('by SIGKILL during a wipe finishes the phone next time', async () => {
    await using bench = await stockedBench();
    const [phone, wipe] = [await bench.addPhone(), gate()];
    const words = ['reset', '--production', '--all', '--yes'];
    phone.onUpgradeByHand = wipe.pass;
    const first = bench.start(words);
    await wipe.reached;
    await kill(first, 'SIGKILL');

    const second = bench.start(words);
    await second.until(atStage('checking'));
    wipe.open();
    expect(await second.done).toMatchObject({ status: 0, results: [{ outcome: 'reset', confirmed: true }] });
    expect([phone.data.leftovers, phone.flags]).toEqual([[], ['factory_wipe', 'mtp']]);
  });

  test('by Ctrl-C before the commit leaves the phone in its system, and exits with 130', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone({ cacheWritable: false });
    const push = holdPush(phone);
    const started = bench.start(FULL);
    await push.reached;
    const run = await kill(started, 'SIGINT');
    expectRefused(run, phone, 'cancelled');
    await phone.settled();
    expect([run.status, phone.mode, phone.build]).toEqual([130, 'booted', 1]);
  });
});
