import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { setPhase } from '../../../core/publish/builds.ts';
import { treeAt } from '../../../core/publish/tree.ts';
import { Line } from '../../../core/line/line.ts';
import { nameSlot } from '../../../core/line/slots.ts';
import { failure } from '../../support/failure.ts';
import { buildOn, quickStation } from '../../support/quick-station.ts';

const STABLE = { order: { kind: 'update', channel: 'stable' } };
const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 10 });

describe('the line', () => {
  let station;
  beforeAll(async () => void (station = await quickStation()));
  afterAll(() => station[Symbol.asyncDispose]());

  async function arm(recipe, newBatch = true) {
    const line = await Line.arm(station, recipe, newBatch);
    onTestFinished(async () => {
      await stop(line);
      await station.phones.close();
    });
    return line;
  }
  const stop = (line) => (line.drain(), line.stopped);
  const jobsOf = async (serial) =>
    (await Array.fromAsync(station.stores.ledger.history.find({ serial })))
      .map(({ outcome }) => outcome)
      .reverse();
  const standingOf = (line, serial) => line.view.standings.find((one) => one.serial === serial)?.standing;
  const replug = (serial) => [false, true].forEach((plugged) => station.phones.setPlugged(serial, plugged));

  test('does a phone once, through replugging and arming again, until a new batch', async () => {
    const serial = station.phones.add();
    const first = await arm(STABLE);
    await eventually(() => expect(first.view.passed).toBe(1));
    const passedOver = new Promise((resolve) => first.passedOver.on(resolve));
    replug(serial);
    expect(await passedOver).toMatchObject({ serial, standing: 'done' });
    await stop(first);

    const second = await arm(STABLE, false);
    await eventually(() => expect(standingOf(second, serial)).toBe('done'));
    expect([second.view.batch.id, await jobsOf(serial)]).toEqual([first.view.batch.id, ['updated']]);
    await stop(second);

    const third = await arm(STABLE);
    await eventually(async () => expect(await jobsOf(serial)).toEqual(['updated', 'up-to-date']));
    expect(third.view.batch.id).not.toBe(first.view.batch.id);
  });

  test('leaves a failed phone alone until it is retried', async () => {
    const line = await arm(STABLE);
    const serial = station.phones.add({ fault: 'low-battery' });
    await eventually(() => expect(line.view.failed).toBe(1));
    station.phones.setFault(serial, undefined);
    await eventually(() => expect(standingOf(line, serial)).toBe('failed'));
    expect(await jobsOf(serial)).toEqual(['failed']);
    await line.retry(serial);
    await eventually(() => expect(line.view).toMatchObject({ passed: 1, failed: 0 }));
    expect(line.view).toMatchObject({
      firstPassYield: 0,
      failuresByCause: [{ code: 'low-battery', jobs: 1 }],
      failuresBySlot: [{ slot: station.phones.find(serial).port, jobs: 1 }],
      stageSeconds: { pushing: expect.any(Number) },
    });
    await expect(line.retry(serial)).rejects.toThrow(failure('usage', 'no failed job'));
  });

  test('never wipes a phone outside its ports and models, and waits for one that has not allowed it', async () => {
    const { phones, stores } = station;
    const [taken, otherModel, locked, ownPhone] = [
      {},
      { model: 'schooner' },
      { fault: 'unauthorized' },
      {},
    ].map((traits) => phones.add(traits));
    nameSlot(stores, phones.find(taken).port, 'A1');
    const ports = ['A1', phones.find(otherModel).port, phones.find(locked).port];
    const line = await arm({ order: { kind: 'production-reset' }, ports, models: ['dinghy'] });
    await eventually(() => expect(line.view.passed).toBe(1));
    expect([otherModel, locked, ownPhone].map((serial) => standingOf(line, serial))).toEqual([
      'excluded',
      'waiting',
      'excluded',
    ]);
    expect(
      [taken, otherModel, locked, ownPhone].map((serial) => phones.handset(serial).hasOwnerData),
    ).toEqual([false, true, true, true]);
    expect(await Array.fromAsync(stores.ledger.history.find({ serial: taken }))).toMatchObject([
      { slot: 'A1', outcome: 'reset', batch: line.view.batch.id },
    ]);
    phones.setFault(locked, undefined);
    await eventually(() => expect(line.view.passed).toBe(2));
  });

  test('pins the newest build that is fully rolled out, and keeps it', async () => {
    const tree = treeAt(station.channel.folder, station.stores.home);
    const rollOut = async (percentage) => {
      await setPhase(tree, { channel: 'stable', device: 'dinghy' }, 3, percentage);
      (await station.servers.repository()).refresh();
    };
    await rollOut(99);
    const line = await arm(STABLE);
    const first = station.phones.add();
    await eventually(() => expect(line.view.passed).toBe(1));
    await rollOut(100);
    const later = [station.phones.add({ build: 0 }), station.phones.add({ model: 'schooner' })];
    await eventually(() => expect(line.view.passed).toBe(3));
    expect([first, ...later].map((serial) => buildOn(station.phones.handset(serial)))).toEqual([2, 2, 3]);
    expect(line.view.batch.pins).toEqual({ dinghy: 2, schooner: 3 });
  });

  test('when drained, finishes its jobs and takes no more', async () => {
    const line = await arm(STABLE);
    const running = station.phones.add();
    await eventually(async () => expect(await jobsOf(running)).toHaveLength(1));
    line.drain();
    const late = station.phones.add();
    await line.stopped;
    expect([await jobsOf(running), await jobsOf(late)]).toEqual([['updated'], []]);
  });
});
