import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { describe, expect, test } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { Stores } from '../../../core/home/stores.ts';
import { Line } from '../../../core/line/line.ts';
import { Phone } from '../../../core/phone/phone.ts';
import { PracticePhones } from '../../../core/practice/phones.ts';
import { Station } from '../../../core/station/station.ts';
import { jobsIn, storesAt, usePostgres } from '../../support/floor.ts';
import { lacksPostgres, PASSWORD } from '../../support/postgres.ts';
import { recordJob } from '../../support/records.ts';
import { scratch } from '../../support/scratch.ts';

const SERVER = '/srv/images/practice-server';
const FIXTURES = join(import.meta.dirname, '../../fixtures');

function releasedHome(change = '', format = 2) {
  const home = join(scratch(), 'home');
  cpSync(join(FIXTURES, `home-format-${format}`), home, { recursive: true });
  using database = new DatabaseSync(join(home, 'slipway.db'));
  expect(database.prepare('PRAGMA user_version').get().user_version).toBe(format);
  const jobs = database.prepare('SELECT id, record FROM jobs ORDER BY id DESC').all();
  database.exec(change);
  return { home, records: jobs.map(({ id, record }) => ({ ...JSON.parse(record), id })) };
}

function open(home) {
  const phones = new PracticePhones(Buffer.alloc(0), { msPerKiB: 0, bootMs: 0, commandMs: 0 });
  return new Station({
    stores: new Stores(home),
    phones,
    server: { address: SERVER },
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
  expect(await Array.fromAsync(ledger.history.find({ search: jobs[2].error.code }))).toMatchObject([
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

test('a home of format 3 keeps its jobs of every kind, its batch, its settings and what it knew of its phones', async () => {
  const { home, records } = releasedHome('', 3);
  await using station = open(home);
  const { ledger, settings, profiles, overrides, slots, hooks, phoneRecords } = station.stores;
  const [unended, ...ended] = records;
  const jobs = await jobsIn(ledger);
  expect(jobs).toMatchObject([{ ...unended, outcome: 'failed', error: { code: 'interrupted' } }, ...ended]);
  expect(new Set(jobs.map(({ order }) => order.kind)).size).toBe(4);
  expect(await ledger.history.log(2)).toContain('Input/output error');

  const batch = await ledger.batches.open({ order: { kind: 'update', channel: 'stable' } }, SERVER, false);
  expect([batch.pins, await ledger.batches.stats(batch.id)]).toMatchObject([
    { dinghy: 3 },
    { passed: 1, failed: 1, failuresByCause: [{ code: 'upgrader-failed' }] },
  ]);
  expect([
    settings.value('boot_timeout'),
    settings.get('a key of my own'),
    profiles.get('Lab').proxy,
  ]).toEqual([600, 'é', 'http://user:secret@proxy.example:3128']);
  expect([overrides.get('bonito'), slots.get('1-1.1'), hooks.get('failure').command]).toEqual([
    'sargo',
    'A1',
    ['true', '--token'],
  ]);
  expect(await Array.fromAsync(station.cache.verify(never()))).toMatchObject([
    { name: 'version-2.tar.xz', sound: true },
  ]);

  expect(phoneRecords.byKey('PRACTICE-02').needsFullImage).toBe(true);
  expect(phoneRecords.byKey('PRACTICE-03').expected).toMatchObject({ target: 3, wipe: true });
  expect(['01', '02', '03'].map((number) => phoneRecords.viewByKey(`PRACTICE-${number}`))).toMatchObject([
    { wipeIsSet: false },
    { system: 'unknown' },
    { wipeIsSet: true, data: 'unknown' },
  ]);
});

describe.skipIf(lacksPostgres())('a shared ledger of format 1', () => {
  const postgres = usePostgres();

  test('keeps every job, log, batch and phone, and a role that could run a station still can', async () => {
    const url = await postgres.database();
    await postgres.query(url, readFileSync(join(FIXTURES, 'ledger-format-1.sql'), 'utf8'));
    await postgres.query(
      url,
      `CREATE ROLE station LOGIN PASSWORD '${PASSWORD}';
       GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO station;
       GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO station`,
    );
    const { home, records } = releasedHome('', 3);
    const { ledger, floor, stores } = storesAt('office', url);
    const jobs = await jobsIn(ledger);
    expect(jobs.slice(1)).toEqual(records.slice(1).map((record) => ({ ...record, id: expect.any(Number) })));
    expect(await ledger.history.log(jobs.at(-2).id)).toContain('Input/output error');
    const [{ id: batch, pins }] = await ledger.batches.list();
    expect([pins, await ledger.batches.stats(batch)]).toMatchObject([
      { dinghy: 3 },
      { passed: 1, failed: 1 },
    ]);
    await floor.recall('PRACTICE-03');
    expect(stores.phoneRecords.byKey('PRACTICE-03').expected).toMatchObject({ target: 3, wipe: true });

    const north = storesAt('north', url.replace('slipway:', 'station:'), { home });
    await recordJob(north.ledger, 'PRACTICE-02', { batch, startedAt: '2099-01-01T00:00:00.000Z' });
    await north.floor.sync();
    expect(await ledger.batches.stats(batch)).toMatchObject({ passed: 2, failed: 0, firstPassYield: 0.5 });
    expect(await jobsIn(ledger)).toHaveLength(records.length + 1);
  });
});
