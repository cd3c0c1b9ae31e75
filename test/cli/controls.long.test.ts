import { describe, expect, onTestFinished, test } from 'vitest';
import { AdbServer, askAdb } from '../support/adb-server.ts';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { Phone } from '../support/phone/phone.ts';
import { freePort } from '../support/ports.ts';
import { lacks } from '../support/programs.ts';
import { usbHub } from '../support/usb-hub.ts';
import {
  eventually,
  expectRefused,
  expectUpdated,
  gate,
  holdPush,
  resultOf,
  stockedBench,
} from '../support/story.ts';

const FULL = ['update', '--all', '-b', '0'];

/** The server goes quiet in the middle of the large file, until the gate opens. */
function holdDownload({ server, rootfs }) {
  const held = gate();
  server.fault = ({ path }) => path === rootfs.path && { silentAfter: 1000, resume: held.pass() };
  return held;
}

describe.skipIf(lacks(...BENCH_PROGRAMS))('from another process', () => {
  test('one phone is paused and another cancelled, and the third still gets their download', async () => {
    await using bench = await stockedBench();
    const [paused, cancelled, third] = await Promise.all([{}, {}, {}].map(bench.addPhone));
    const download = holdDownload(bench);
    const run = bench.start(FULL);
    await download.reached;
    expect((await bench.slipway(['pause', '-s', paused.serial])).records).toMatchObject([{ taken: true }]);
    await bench.slipway(['cancel', '-s', cancelled.serial]);
    download.open();
    await run.until(({ type, serial }) => type === 'result' && serial === third.serial);
    expect([paused.reboots, paused.received < 100_000]).toEqual([[], true]);

    await bench.slipway(['resume', '--all']);
    const done = await run.done;
    for (const phone of [paused, third]) expectUpdated(done, phone, bench);
    expectRefused(done, cancelled, 'cancelled');
    expect(done.status).toBe(1);
  });

  test('a download is paused, resumed from where it was, and cancelled', async () => {
    await using bench = await stockedBench();
    const download = holdDownload(bench);
    const run = bench.start(['fetch', '-c', 'stable', '-d', 'mako']);
    await download.reached;
    await run.until(({ done }) => done >= 1000);
    await bench.slipway(['pause', '--download', 'rootfs']);
    await bench.slipway(['resume', '--download', bench.rootfs.checksum.slice(0, 8)]);
    await eventually(() =>
      expect(bench.server.requestsFor(bench.rootfs.path)[1].headers.range).toMatch(/^bytes=[1-9]/),
    );
    await bench.slipway(['cancel', '--download', 'rootfs']);
    const { status, records } = await run.done;
    expect([status, records.at(-1).code]).toEqual([1, 'cancelled']);
  });

  test('the limit on pushes for each bus holds, but a push that has stalled lets the next one go', async () => {
    await using bench = await stockedBench();
    const { ports, env } = await usbHub(bench.adb);
    const phones = await Promise.all([{}, {}].map(bench.addPhone));
    ['1-1', '1-2.4'].forEach((port, at) => ports.set(phones[at].serial, port));
    const holds = phones.map(holdPush);
    await bench.slipway(['settings', 'set', 'max_pushes_per_bus', '1']);
    await bench.slipway(['fetch', '-c', 'stable', '-d', phones[0].traits.product]);
    const run = bench.start([...FULL, '-g'], env);
    await Promise.race(holds.map(({ reached }) => reached));
    expect(phones.filter(({ pushes }) => pushes.length > 0)).toHaveLength(1);

    await Promise.all(holds.map(({ reached }) => reached));
    for (const held of holds) held.open();
    const done = await run.done;
    expect(phones.map((phone) => resultOf(done, phone).outcome)).toEqual(['staged', 'staged']);
  });
});

test.skipIf(lacks(...BENCH_PROGRAMS))(
  'one station updates the phones of two adb servers, and names a third that is down',
  async () => {
    await using bench = await stockedBench();
    const { tree } = bench;
    const second = await AdbServer.start();
    const far = await Phone.start(second, {
      system: tree.system(2),
      archiveMaster: tree.archiveMaster,
      stepMs: 0,
    });
    onTestFinished(() => far.close().then(() => second.close()));
    const near = await bench.addPhone();
    const tunnel = { port: await freePort() };
    const servers = [bench.adb, second, tunnel].flatMap(({ port }) => ['--adb', `127.0.0.1:${port}`]);
    const run = await bench.slipway(['update', '--all', ...servers]);
    for (const phone of [near, far]) expectUpdated(run, phone, bench);
    expect(run.stderr).toContain(`No adb server answers at 127.0.0.1:${tunnel.port}`);
    await expect(askAdb(tunnel.port, 'host:kill')).rejects.toThrow('ECONNREFUSED');
  },
);
