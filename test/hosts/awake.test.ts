// Scripts stand in for each system's program. They note their words, and when their input ends.
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import dbus from 'dbus-native';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Awake } from '../../core/host/awake.ts';
import { inhibit } from '../../core/host/inhibit.ts';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { BUS_PROGRAMS, startBus } from '../support/bus.ts';
import { writeFiles } from '../support/files.ts';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { eventually, gate, stockedBench } from '../support/story.ts';

/** `refused` is a pattern of words, for which it fails as systemd-inhibit does where polkit says no. */
function standIn(name, refused = 'none', complaint = 'Failed to inhibit: Access denied') {
  const folder = scratch();
  const log = join(folder, 'log');
  const script = [
    '#!/bin/sh',
    `case "$*" in ${refused}) echo '${complaint}' >&2; exit 1;; esac`,
    `echo "$*" >>'${log}'; cat; echo ended >>'${log}'`,
  ];
  writeFiles(folder, { [name]: script.join('\n') });
  chmodSync(join(folder, name), 0o755);
  const lines = () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n').sort() : []);
  return {
    PATH: `${folder}${delimiter}${process.env.PATH}`,
    notes: (...texts) =>
      eventually(() => expect(lines()).toEqual(texts.map((text) => expect.stringContaining(text)))),
  };
}

const LOCKS = ['--what=handle-lid-switch ', '--what=sleep '];

test('asks once for any number of jobs, and not between two of them', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const calls = [];
  await using awake = new Awake(async (need) => {
    calls.push(need);
    return { [Symbol.dispose]: () => calls.push('ended') };
  });
  for (let round = 0; round < 2; round++) {
    using _first = awake.hold('system');
    using _second = awake.hold('system');
    await vi.runAllTimersAsync();
  }
  expect(calls).toEqual(['system']);
  await vi.runAllTimersAsync();
  expect(calls).toEqual(['system', 'ended']);
});

describe.runIf(process.platform === 'linux')('the system', () => {
  test.each([
    ['darwin', 'system', 'caffeinate', '-i cat'],
    ['darwin', 'screen', 'caffeinate', '-di cat'],
    ['win32', 'screen', 'powershell', `SetThreadExecutionState(${0x8000_0003})`],
  ])('%s is asked to keep the %s on, until it is let go', async (platform, need, program, words) => {
    const { PATH, notes } = standIn(program);
    vi.stubEnv('PATH', PATH);
    onTestFinished(() => void vi.unstubAllEnvs());
    {
      using _held = await inhibit(need, () => {}, platform);
      await notes(words);
    }
    await notes(words, 'ended');
  });

  test.skipIf(lacks(...BENCH_PROGRAMS))('stays awake for `update`, and not after it is killed', async () => {
    await using bench = await stockedBench();
    await bench.addPhone();
    const { PATH, notes } = standIn('systemd-inhibit');
    const download = gate();
    bench.server.fault = ({ path }) =>
      path === bench.rootfs.path && { silentAfter: 1, resume: download.pass() };
    const run = bench.start(['update', '--all', '-b', '0'], { PATH });
    await notes(...LOCKS);
    run.child.kill('SIGKILL');
    await notes(...LOCKS, 'ended', 'ended');
    download.open();
  });

  test('says which lock logind has refused, and keeps the other', async () => {
    const { PATH, notes } = standIn('systemd-inhibit', '*lid*');
    vi.stubEnv('PATH', PATH);
    onTestFinished(() => void vi.unstubAllEnvs());
    const warnings = [];
    using _held = await inhibit('system', ({ key }) => warnings.push(key));
    await notes('--what=sleep ');
    await eventually(() => expect(warnings).toEqual([expect.stringContaining('Closing the lid')]));
  });

  test.skipIf(lacks(...BENCH_PROGRAMS))(
    'that refuses every lock, as over SSH, is named by the job',
    async () => {
      await using bench = await stockedBench();
      await bench.addPhone();
      const complaint = 'Failed to inhibit: Interactive authentication required.';
      const { PATH } = standIn('systemd-inhibit', '*', complaint);
      const download = gate();
      bench.server.fault = ({ path }) =>
        path === bench.rootfs.path && { silentAfter: 1, resume: download.pass() };
      const run = bench.start(['update', '--all', '-b', '0', '-g'], { PATH });
      await run.until(
        ({ type, message }) => type === 'warning' && message.includes('Turn off automatic sleep'),
      );
      download.open();
      expect(await run.done).toMatchObject({ status: 0 });
    },
  );

  test.skipIf(lacks(...BENCH_PROGRAMS, ...BUS_PROGRAMS))(
    'keeps its screen on while a line is armed',
    async () => {
      await using bench = await stockedBench();
      await using bus = await startBus();
      const { DBUS_SESSION_BUS_ADDRESS } = bus.env;
      const name = 'org.freedesktop.ScreenSaver';
      const desktop = dbus.createClient({ busAddress: decodeURIComponent(DBUS_SESSION_BUS_ADDRESS) });
      onTestFinished(() => void desktop.connection.stream.destroy());
      desktop.connection.on('error', () => {});
      const Inhibit = vi.fn(() => 1);
      desktop.exportInterface({ Inhibit }, '/org/freedesktop/ScreenSaver', {
        name,
        methods: { Inhibit: ['ss', 'u'] },
      });
      await desktop.requestName(name, 0);

      const { PATH, notes } = standIn('systemd-inhibit');
      const run = bench.start(['line', '-c', 'stable', '--yes'], { PATH, DBUS_SESSION_BUS_ADDRESS });
      const locks = [LOCKS[0], '--what=idle ', LOCKS[1]];
      await notes(...locks);
      await eventually(() => expect(Inhibit.mock.calls[0]?.[0]).toBe('Slipway'));
      run.child.kill('SIGINT');
      await run.done;
      await notes(...locks, 'ended', 'ended', 'ended');
    },
  );
});
