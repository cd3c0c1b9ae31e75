import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { AdbTransport } from '../../../core/phone/adb/transport.ts';
import { PhoneTracker } from '../../../core/phone/tracker.ts';
import { TIMINGS } from '../../../core/job/timings.ts';
import { Station } from '../../../core/station/station.ts';
import { Stores } from '../../../core/home/stores.ts';
import { BENCH_PROGRAMS } from '../../support/bench.ts';
import { remove, writeFiles } from '../../support/files.ts';
import { lacks } from '../../support/programs.ts';
import {
  eventually,
  formats,
  gate,
  hasPhotos,
  holdPush,
  holdUpgrade,
  stockedBench,
} from '../../support/story.ts';

const UPDATE = { kind: 'update' };
const WIPE = { ...UPDATE, wipe: true };
/** Recovery sets a password only in a run that wipes. */
const BY_COMMAND_FILE = { kind: 'factory-reset', password: '1234' };

/** One phone on the real adb server, and a station whose long waits a test can cut short when it chooses. */
async function setUp(traits = {}) {
  const bench = await stockedBench();
  const timings = { ...TIMINGS, pollMs: 50 };
  const station = new Station({
    stores: new Stores(bench.home),
    phones: new PhoneTracker(new AdbTransport([bench.adb.address])),
    server: { address: bench.tree.folder, archiveMaster: bench.tree.archiveMaster },
    timings,
  });
  onTestFinished(() => station[Symbol.asyncDispose]().then(bench.close));
  const phone = await bench.addPhone(traits);
  return { phone, station, timings, start: (order = UPDATE) => station.start(phone.serial, order) };
}

const reaches = (job, stage) => eventually(() => expect(job.view.running).toMatchObject([{ stage }]));

async function asksForKeys(job, timings) {
  timings.promptMs = 300;
  await eventually(() => expect(job.view.attention.instruction).toContain('Volume Up'));
  timings.promptMs = TIMINGS.promptMs;
}

describe.skipIf(lacks(...BENCH_PROGRAMS))('a phone that', () => {
  test.each([true, false])(
    'ignores the reboot is waited for, and its keys named (cache open: %s)',
    async (cacheWritable) => {
      const { phone, timings, start } = await setUp({ ignoresReboot: true, cacheWritable });
      const job = start();
      await asksForKeys(job, timings);
      phone.traits.ignoresReboot = false;
      await phone.reboot('recovery');
      expect(await job.ended).toMatchObject({ outcome: 'updated', build: 3, confirmed: true });
    },
  );

  test('has not restarted is left with no wipe waiting, when its job is cancelled', async () => {
    const { phone, start } = await setUp({ ignoresReboot: true });
    const job = start({ kind: 'factory-reset' });
    await reaches(job, 'rebooting');
    job.cancel();
    expect((await job.ended).error.code).toBe('cancelled');
    expect([phone.staged, hasPhotos(phone)]).toEqual([[], true]);
  });

  test('was wiped unwatched, and used since, is wiped anew and not taken for done by its old log', async () => {
    const { phone, timings, start } = await setUp();
    const upgrade = holdUpgrade(phone, 'format');
    const { onUpgraded } = phone;
    phone.onUpgraded = undefined;
    const first = start(BY_COMMAND_FILE);
    await reaches(first, 'applying');
    first.cancel();
    await first.ended;
    upgrade.open();
    await phone.settled();
    writeFiles(phone.disk.data, { 'user-data/photo.jpg': "The next owner's" });
    await phone.reboot('recovery');

    phone.onUpgraded = onUpgraded;
    timings.promptMs = 1000;
    expect((await start(BY_COMMAND_FILE).ended).outcome).toBe('reset');
    expect([phone.runs.length, hasPhotos(phone)]).toEqual([2, false]);
  });

  test('did not start after its update, and is brought to recovery, gets a full image', async () => {
    const { phone, station, timings, start } = await setUp();
    const { onUpgraded } = phone;
    phone.onUpgraded = () => (remove(join(phone.disk.system, 'etc')), onUpgraded());
    station.stores.settings.set('boot_timeout', '1');
    expect((await start().ended).error.code).toBe('outcome-unknown');
    await phone.reboot('recovery');

    phone.onUpgraded = onUpgraded;
    station.stores.settings.delete('boot_timeout');
    timings.promptMs = 1000;
    expect(await start().ended).toMatchObject({ outcome: 'updated', build: 3, confirmed: true });
    expect(formats(phone)).toEqual([false, true]);
  });

  test('is met at the very end of a wipe is not wiped again', async () => {
    const { phone, start } = await setUp();
    const end = gate();
    phone.onUpgraded = end.pass;
    const first = start(WIPE);
    await Promise.all([end.reached, reaches(first, 'applying')]);
    first.cancel();
    await first.ended;

    const second = start(WIPE);
    await new Promise((resolve) => second.phone.reconnected.on(resolve));
    end.open();
    expect(await second.ended).toMatchObject({ outcome: 'updated', wipe: { verified: true } });
    expect(phone.runs).toHaveLength(1);
  });

  test('leaves and is never seen applying has an unknown outcome', async () => {
    const { station, start } = await setUp({ bootMs: 600_000 });
    station.stores.settings.set('recovery_timeout', '1');
    expect((await start().ended).error.code).toBe('outcome-unknown');
  });

  test('has adb off after an update from recovery is updated, but not confirmed', async () => {
    const { phone, timings, start } = await setUp({ mode: 'recovery' });
    remove(phone.disk.data);
    timings.blindMs = 2000;
    const record = await start({ ...UPDATE, channel: 'stable' }).ended;
    expect(record).toMatchObject({ outcome: 'updated', build: 3, confirmed: false });
  });

  test('is unplugged while it applies is confirmed once it is back', async () => {
    const { phone, start } = await setUp();
    const upgrade = holdUpgrade(phone);
    phone.onUpgraded = undefined;
    const job = start();
    await reaches(job, 'applying');
    await phone.unplug();
    upgrade.open();
    await phone.settled();
    await phone.plug();
    expect(await job.ended).toMatchObject({ outcome: 'updated', build: 3, confirmed: true });
  });

  test('is unplugged for good in the push is disconnected, with no command file', async () => {
    const { phone, timings, start } = await setUp();
    const push = holdPush(phone);
    const job = start({ ...UPDATE, build: 0 });
    await push.reached;
    Object.assign(timings, { attachMs: 50, reconnectMs: 50 });
    await phone.unplug();
    expect((await job.ended).error.code).toBe('disconnected');
    expect(phone.staged).not.toContain('ubuntu_command');
  });

  test('hangs in its upgrader is left alone, and the person is told to look', async () => {
    const { phone, station, start } = await setUp();
    holdUpgrade(phone);
    const job = start();
    await reaches(job, 'applying');
    const asked = new Promise((resolve) => job.progress.asked.on(resolve));
    station.stores.settings.set('recovery_timeout', '2');
    expect(await asked).toMatchObject({ title: 'Look at the phone' });
    expect((await job.ended).error.code).toBe('outcome-unknown');
    expect([phone.reboots, phone.staged]).toEqual([
      ['recovery'],
      expect.arrayContaining(['version-3.tar.xz']),
    ]);
  });
});
