import { truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import {
  atStage,
  eventually,
  expectFailed,
  expectRefused,
  expectUpdated,
  holdPush,
  holdUpgrade,
  stockedBench,
} from '../support/story.ts';

const FULL = ['update', '--all', '-b', '0'];

describe.skipIf(lacks(...BENCH_PROGRAMS))('a job', () => {
  test('waits for a pulled cable, and does not send a finished file again', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    phone.onPush = ({ path }) => {
      if (!path.endsWith('version-3.tar.xz')) return;
      phone.onPush = undefined;
      return phone.unplug();
    };
    const run = bench.start(FULL);
    expect(await run.until(({ type }) => type === 'attention')).toMatchObject({
      title: 'Plug the phone in again',
    });
    await phone.plug();
    expectUpdated(await run.done, phone, bench);
    expect(phone.pushes.filter(({ bytes }) => bytes > 100_000)).toHaveLength(1);
  });

  // A file of more than 1 MiB is read back while it is pushed.
  test.each([400_000, 1_200_000])(
    'sends %d bytes again that arrived damaged, but not for ever',
    async (bytes) => {
      await using bench = await stockedBench({ bytes });
      const [once, always] = [await bench.addPhone(), await bench.addPhone()];
      always.onPush = ({ chunk, offset }) => offset > 100_000 && Buffer.alloc(chunk.length);
      once.onPush = (pushed) => once.received < 300_000 && always.onPush(pushed);
      const run = await bench.slipway(FULL);
      expectUpdated(run, once, bench);
      expectRefused(run, always, 'checksum-mismatch', 'keeps arriving damaged');
    },
  );

  test('reads a large file back once, and sends it again where it is cut short afterwards', async () => {
    await using bench = await stockedBench({ bytes: 1_200_000 });
    const [sound, cut] = [await bench.addPhone(), await bench.addPhone()];
    const name = basename(bench.rootfs.path);
    cut.onPush = () => {
      if (!cut.staged.includes(name)) return;
      truncateSync(join(cut.disk.inbox, name), 1000);
      cut.onPush = undefined;
    };
    const run = await bench.slipway(FULL);
    for (const phone of [sound, cut]) expectUpdated(run, phone, bench);
    const hashing = sound.commands.filter((command) => command.includes('md5sum'));
    expect(hashing.filter((command) => command.replaceAll(`${name}.asc`, '').includes(name))).toHaveLength(1);
    expect(cut.pushes.filter(({ path }) => path.includes(name) && path.endsWith('.part'))).toHaveLength(2);
  });

  test('outlives restarts of the adb server, in the push and in recovery', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    const holds = [holdPush(phone), holdUpgrade(phone)];
    // With no adb to start, it cannot take the port from the bench's own server.
    const run = bench.start(FULL, { PATH: '', SLIPWAY_ADB: 'adb' });
    for (const held of holds) {
      await held.reached;
      await bench.adb.stop();
      await bench.adb.resume();
      held.open();
    }
    expectUpdated(await run.done, phone, bench);
    expect(phone.runs).toHaveLength(1);
  });

  test("keeps a second process off its phone, and shares its download with another phone's", async () => {
    await using bench = await stockedBench();
    const [phone, other] = [await bench.addPhone(), await bench.addPhone()];
    const push = holdPush(phone);
    const first = bench.start(['update', '-s', phone.serial, '-b', '0']);
    await push.reached;
    const second = await bench.slipway(FULL);
    expectFailed(second, phone, 'busy');
    expectUpdated(second, other, bench);
    push.open();
    expectUpdated(await first.done, phone, bench);
    expect(bench.server.requestsFor(bench.rootfs.path)).toHaveLength(1);
  });

  test('goes on when its reader has gone', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    const run = bench.start(FULL);
    await run.until(atStage('checking'));
    run.child.stdout.destroy();
    await eventually(() => expect(run.child.exitCode).toBe(0));
    expect(phone).toMatchObject({ mode: 'booted', build: 3 });
  });
});
