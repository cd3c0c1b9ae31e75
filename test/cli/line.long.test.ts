import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { usbHub } from '../support/usb-hub.ts';
import {
  atStage,
  expectRefused,
  expectUpdated,
  hasPhotos,
  holdPush,
  resultOf,
  stockedBench,
} from '../support/story.ts';

const LINE = ['line', '-c', 'stable', '--yes'];
const about = (phone, type) => (record) => record.type === type && record.serial === phone.serial;

function interrupt({ child, done }) {
  child.kill('SIGINT');
  return done;
}

describe.skipIf(lacks(...BENCH_PROGRAMS))('the line', () => {
  test('keeps its batch and its build through a kill, and runs a failed phone only on retry', async () => {
    await using bench = await stockedBench();
    const [done, flat] = await Promise.all([{}, { battery: 1 }].map(bench.addPhone));
    const first = bench.start(LINE);
    await Promise.all([done, flat].map((phone) => first.until(about(phone, 'result'))));
    first.child.kill('SIGKILL');
    await first.done;
    await bench.tree.publish({ version: 4, deltasFrom: [3] });
    flat.traits.battery = 90;

    const second = bench.start([...LINE, '--server', `${bench.server.url.toUpperCase()}//`]);
    const skipped = await Promise.all([done, flat].map((phone) => second.until(about(phone, 'skipped'))));
    expect(skipped).toMatchObject([{ standing: 'done' }, { standing: 'failed' }]);
    expect((await bench.slipway(['retry', flat.serial])).status).toBe(0);
    await second.until(about(flat, 'result'));
    const run = await interrupt(second);
    expectUpdated(run, flat, bench, 3);
    expect([run.status, run.results.length, done.runs.length]).toEqual([130, 1, 1]);
  });

  test('knows its batch by any spelling of a folder, and refuses a mistyped channel or model', async () => {
    await using bench = await stockedBench();
    const { folder } = bench.tree;
    for (const server of [folder, `${relative('.', folder)}/`, pathToFileURL(folder).href]) {
      const line = bench.start([...LINE, '--server', server, '--model', 'mako']);
      await line.until(({ state }) => state === 'armed');
      await interrupt(line);
    }
    expect((await bench.slipway(['line', '-c', 'stabel', '--yes'])).records).toMatchObject([
      { code: 'unknown-channel', message: expect.stringContaining('Channels: stable') },
    ]);
    expect((await bench.slipway([...LINE, '--model', 'Mako'])).records).toMatchObject([
      { code: 'unknown-device' },
    ]);
    expect((await bench.slipway(['batch', 'list'])).records).toMatchObject([
      { server: folder, allowed: { models: ['mako'] } },
    ]);
  });

  test('lets its jobs finish after one Ctrl-C, and sums up last', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone({ mode: 'recovery' });
    const push = holdPush(phone);
    const line = bench.start(LINE);
    await push.reached;
    line.child.kill('SIGINT');
    await line.until(({ state }) => state === 'draining');
    const late = await bench.addPhone();
    push.open();
    const run = await line.done;
    expectUpdated(run, phone, bench);
    expect(late.commands).toEqual([]);
    expect(run.records.at(-1)).toMatchObject({ type: 'line', state: 'stopped', passed: 1, failed: 0 });
  });

  test('cancels its jobs after a second Ctrl-C', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone({ mode: 'recovery' });
    holdPush(phone);
    const line = bench.start(LINE);
    await line.until(atStage('pushing'));
    line.child.kill('SIGINT');
    await line.until(({ state }) => state === 'draining');
    // Signals that come together count as one, since a launcher passes on what the terminal sent.
    await new Promise((resolve) => setTimeout(resolve, 400));
    expectRefused(await interrupt(line), phone, 'cancelled');
  });

  test('wipes only the phones on its slots and of its models, and a record names the slot', async () => {
    await using bench = await stockedBench();
    const { ports, env } = await usbHub(bench.adb);
    const phones = await Promise.all([{}, { device: 'flo' }, {}].map(bench.addPhone));
    phones.forEach(({ serial }, at) => ports.set(serial, `1-2.${at + 1}`));
    const [taken, otherModel, charging] = phones;
    await bench.slipway(['slot', 'set', 'A1', '1-2.1']);
    await bench.slipway(['update', '-s', taken.serial, '-g'], env);

    const line = bench.start(
      ['line', '--factory', '--port', 'A1', '--port', '1-2.2', '--model', 'mako', '--yes'],
      env,
    );
    await Promise.all(
      [about(taken, 'result'), about(otherModel, 'skipped'), about(charging, 'skipped')].map(line.until),
    );
    expect(resultOf(await interrupt(line), taken).outcome).toBe('reset');
    expect(phones.map(hasPhotos)).toEqual([false, true, true]);
    expect((await bench.slipway(['history'])).records).toMatchObject(
      ['reset', 'staged'].map((outcome) => ({ outcome, slot: 'A1', port: '1-2.1' })),
    );
  });
});
