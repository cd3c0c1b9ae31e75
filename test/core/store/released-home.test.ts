import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { expect, test } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { Stores } from '../../../core/home/stores.ts';
import { Line } from '../../../core/line/line.ts';
import { Phone } from '../../../core/phone/phone.ts';
import { PracticePhones } from '../../../core/practice/phones.ts';
import { Station } from '../../../core/station/station.ts';
import { scratch } from '../../support/scratch.ts';

function releasedHome(change = '') {
  const home = join(scratch(), 'home');
  cpSync(join(import.meta.dirname, '../../fixtures/home-format-2'), home, { recursive: true });
  using database = new DatabaseSync(join(home, 'slipway.db'));
  expect(database.prepare('PRAGMA user_version').get().user_version).toBe(2);
  const jobs = database.prepare('SELECT id, record FROM jobs ORDER BY id DESC').all();
  database.exec(change);
  return { home, records: jobs.map(({ id, record }) => ({ ...JSON.parse(record), id })) };
}

function open(home) {
  const phones = new PracticePhones(Buffer.alloc(0), { msPerKiB: 0, bootMs: 0, commandMs: 0 });
  return new Station({
    stores: new Stores(home),
    phones,
    server: { address: '/srv/images/practice-server' },
  });
}

test.each([
  [2, ''],
  [1, 'DROP INDEX jobs_of_batch; PRAGMA user_version = 1'],
])('a home of format %d keeps every job, log, batch, setting and cached file', async (_, change) => {
  const { home, records } = releasedHome(change);
  await using station = open(home);
  const { ledger, settings, profiles, overrides, slots, hooks } = station.stores;
  const jobs = await Array.fromAsync(ledger.history.find());
  const [unended, ...ended] = records;
  expect(jobs).toMatchObject([{ ...unended, outcome: 'failed', error: { code: 'interrupted' } }, ...ended]);
  expect(jobs.map(({ phone, system, data }) => [phone, system, data])).toEqual(
    records.map(({ serial }) => [serial, null, null]),
  );
  expect(new Set(jobs.map(({ key }) => key)).size).toBe(4);
  expect(await ledger.history.log(2)).toContain('Input/output error');
  expect(await Array.fromAsync(ledger.history.find({ search: jobs[2].error.title }))).toMatchObject([
    { id: 2 },
  ]);

  const [batch] = await ledger.batches.list();
  expect([batch.pins, await ledger.batches.stats(batch.id)]).toMatchObject([
    { dinghy: 3 },
    { passed: 1, failed: 1 },
  ]);
  expect([settings.value('boot_timeout'), settings.get('a key of my own')]).toEqual([600, 'é']);
  expect([
    profiles.get('Lab').proxy,
    overrides.get('bonito'),
    slots.get('1-1.1'),
    hooks.get('failure').command,
  ]).toEqual(['http://user:secret@proxy.example:3128', 'sargo', 'A1', ['true', '--token']]);
  expect(await Array.fromAsync(station.cache.verify(never()))).toMatchObject([
    { name: 'version-3.tar.xz', sound: true },
  ]);
});

test('what it knew of its phones still holds, and its line goes on', async () => {
  await using station = open(releasedHome().home);
  const { phones, stores } = station;
  const [done, halfWritten, staged] = [1, 2, 3].map(() => new Phone(phones, phones.add()));
  await Promise.all([done, halfWritten, staged].map((phone) => phone.read(never())));
  expect(stores.phoneRecords.get(halfWritten)).toEqual({
    channel: 'stable',
    device: 'dinghy',
    needsFullImage: true,
  });
  expect(stores.phoneRecords.get(staged).expected).toMatchObject({ target: 3, wipe: true });

  phones.remove(staged.serial);
  const line = await Line.arm(station, { order: { kind: 'update', channel: 'stable' } });
  await line.changed.until(() => line.view.standings.length === 2, never());
  expect(line.view.standings.map(({ standing }) => standing)).toEqual(['done', 'failed']);
});
