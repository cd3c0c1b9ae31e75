import { describe, expect, test } from 'vitest';
import { batchOutlook } from '../../../core/line/batch-outlook.ts';
import { Line } from '../../../core/line/line.ts';
import { english } from '../../../core/text/message.ts';
import { failure } from '../../support/failure.ts';
import { storesAt, usePostgres } from '../../support/floor.ts';
import { lacksPostgres } from '../../support/postgres.ts';
import { quickStation } from '../../support/quick-station.ts';
import { recordJob } from '../../support/records.ts';
import { scratch } from '../../support/scratch.ts';
import { bareStation } from '../../support/served.ts';
import { eventually } from '../../support/story.ts';

const RESET = { kind: 'factory-reset' };

test('before it starts, a line says whether its batch goes on, and which phones it would do again', async () => {
  await using station = await quickStation();
  const { ledger } = station.stores;
  const order = { ...RESET, password: '1234' };
  const said = async (...call) => {
    const { summary, warning, ...counts } = await batchOutlook(station, ...call);
    return { ...counts, text: [summary, warning].filter(Boolean).map(english).join(' ') };
  };
  expect(await said(order)).toEqual({
    batch: null,
    doneAgain: 0,
    doneAgainNow: 0,
    text: 'A new batch begins.',
  });

  const { id: batch } = await ledger.batches.open({ order }, null, false);
  await recordJob(ledger, station.phones.add(), { batch });
  await recordJob(ledger, station.phones.add(), { batch, code: 'low-battery' });
  await recordJob(ledger, 'packed', { batch });
  expect(await said(order)).toMatchObject({
    batch,
    doneAgain: 0,
    text: expect.stringContaining('2 finished phones are not done again'),
  });
  const again = { batch: null, doneAgain: 2, doneAgainNow: 1 };
  expect(await said(RESET)).toMatchObject({ ...again, text: expect.stringContaining('sets a password') });
  expect(await said({ ...order, mtp: true })).toMatchObject({
    ...again,
    text: expect.stringContaining('other options'),
  });
  expect(await said(order, true)).toMatchObject(again);
  await ledger.batches.end(batch);
  expect(await said(order)).toMatchObject(again);
});

test("fields go to each of a line's jobs, and never begin another batch", async () => {
  await using station = await quickStation();
  const task = { order: { kind: 'update', channel: 'stable' } };
  await expect(Line.arm(station, task, false, { imei: '490154203237518' })).rejects.toThrow(
    failure('usage', 'one phone'),
  );
  for (const [at, shift] of ['early', 'late'].entries()) {
    station.phones.add({ build: 3 });
    const line = await Line.arm(station, task, false, { shift });
    await eventually(() => expect(line.view.passed).toBe(at + 1));
    line.drain();
    await line.stopped;
  }
  expect(await Array.fromAsync(station.stores.ledger.history.find(), ({ fields }) => fields.shift)).toEqual([
    'late',
    'early',
  ]);
});

async function expectStopped(station, { batches }) {
  const line = await Line.arm(station, { order: RESET });
  await batches.end(line.view.batch.id);
  await line.stopped;
  expect(line.view).toMatchObject({ state: 'stopped', batch: { endedAt: expect.any(String) } });
}

test('a line stops when another process ends its batch', async () => {
  const { ledger, home } = storesAt('north');
  await using station = bareStation(home);
  await expectStopped(station, ledger);
});

describe.skipIf(lacksPostgres())('on a floor', () => {
  const postgres = usePostgres();

  test('a line stops when another station ends its batch', async () => {
    const url = await postgres.database();
    await using station = bareStation(scratch(), url);
    await expectStopped(station, storesAt('office', url).ledger);
  });
});
