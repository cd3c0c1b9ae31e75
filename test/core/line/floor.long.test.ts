import { describe, expect, onTestFinished, test } from 'vitest';
import { Stores } from '../../../core/home/stores.ts';
import { Line } from '../../../core/line/line.ts';
import { PracticePhones } from '../../../core/practice/phones.ts';
import { Station } from '../../../core/station/station.ts';
import { jobsIn, QUICK_LEDGER, usePostgres } from '../../support/floor.ts';
import { lacksPostgres } from '../../support/postgres.ts';
import { QUICK, quickStation } from '../../support/quick-station.ts';
import { scratch } from '../../support/scratch.ts';
import { eventually } from '../../support/story.ts';

const STABLE = { order: { kind: 'update', channel: 'stable' } };

describe.skipIf(lacksPostgres())('lines on one ledger', () => {
  const postgres = usePostgres();

  /** Two armed stations, each with its own bench. */
  async function floor() {
    const [url, practice] = await Promise.all([postgres.database(), quickStation()]);
    onTestFinished(() => practice[Symbol.asyncDispose]());
    const { folder, root, rootPath } = practice.channel;
    return Promise.all(
      ['north', 'south'].map(async (name) => {
        const stores = new Stores(scratch(), url, QUICK_LEDGER);
        stores.settings.set('station_name', name);
        const phones = new PracticePhones(root, { msPerKiB: 0, bootMs: 20, commandMs: 2 });
        const station = new Station({
          stores,
          phones,
          server: { address: folder, archiveMaster: rootPath },
          timings: QUICK,
        });
        onTestFinished(() => station[Symbol.asyncDispose]());
        return { phones, ledger: stores.ledger, line: await Line.arm(station, STABLE) };
      }),
    );
  }

  test.each(['R58M1234ABC', '0123456789ABCDEF'])(
    'know a moved phone from another with its serial %s',
    async (serial) => {
      const [north, south] = await floor();
      const first = { serial, machineId: 'a'.repeat(32) };
      const id = north.phones.add({}, first);
      await eventually(() => expect(south.line.view.passed).toBe(1));
      north.phones.remove(id);

      const moved = south.phones.add({ build: 3 }, first);
      await eventually(() =>
        expect(south.line.view.standings).toMatchObject([{ standing: 'done', skipped: true }]),
      );
      south.phones.remove(moved);
      south.phones.add({}, { serial });
      await eventually(() => expect(north.line.view).toMatchObject({ passed: 2, conflicts: [] }));
      expect(await jobsIn(north.ledger)).toMatchObject([{ station: 'south' }, { station: 'north' }]);
    },
  );

  test('leave a phone that failed elsewhere until it is retried, and show it on the floor', async () => {
    const [north, south] = await floor();
    const phone = { serial: 'R58M1234ABC', machineId: 'a'.repeat(32) };
    north.phones.add({ fault: 'low-battery' }, phone);
    await eventually(() => expect(south.line.view.failed).toBe(1));
    south.phones.add({}, phone);
    await eventually(() => expect(south.line.view.standings).toMatchObject([{ standing: 'failed' }]));
    await south.line.retry(phone.serial);
    await eventually(() => expect(north.line.view).toMatchObject({ passed: 1, failed: 0, conflicts: [] }));
    await eventually(async () =>
      expect(await north.ledger.floor.stations()).toMatchObject([
        { name: 'north', failed: 1 },
        { name: 'south', passed: 1, phones: [{ serial: phone.serial, stage: null }] },
      ]),
    );
  });
});
