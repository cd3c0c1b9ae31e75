import { describe, expect, test } from 'vitest';
import { batchesWithStats } from '../../../core/ledger/ledger.ts';
import { failure } from '../../support/failure.ts';
import { jobsIn, storesAt, usePostgres } from '../../support/floor.ts';
import { lacksPostgres } from '../../support/postgres.ts';
import { begun, ended, recordJob } from '../../support/records.ts';

const STABLE = { order: { kind: 'update', channel: 'stable' } };
const SERVER = 'https://images.example';

/** `open` gives a ledger that writes, and one of another process that reads after `settle`. */
function contract(open: () => Promise<{ stores; ledger; other; settle }>) {
  const serials = async (ledger, query = {}) => (await jobsIn(ledger, query)).map(({ serial }) => serial);

  test('a job runs while it is held, and is interrupted once it is not', async () => {
    const { ledger, other, settle } = await open();
    const lease = await ledger.history.begin(begun('A'));
    await settle();
    expect(await jobsIn(other)).toMatchObject([{ serial: 'A', outcome: null }]);
    expect(await ledger.history.running()).toMatchObject([{ id: lease.id }]);
    await lease[Symbol.asyncDispose]();
    await settle();
    expect(await jobsIn(other)).toMatchObject([{ outcome: 'failed', error: { code: 'interrupted' } }]);
  });

  test('a record and its log come back whole, by the id that the history gives', async () => {
    const { ledger, other, settle } = await open();
    const record = await recordJob(ledger, '0012345678901234', { operator: 'Zoë 李', log: 'Done\n' });
    await settle();
    expect(await jobsIn(ledger)).toEqual([record]);
    const [{ id }] = await jobsIn(other);
    expect([await other.history.get(id), await other.history.log(id)]).toEqual([{ ...record, id }, 'Done\n']);
    expect([await other.history.get(id + 1000), await other.history.log(id + 1000)]).toEqual([undefined, '']);
  });

  test('filters, searches and pages, newest first', async () => {
    const { ledger, other, settle } = await open();
    await recordJob(ledger, 'XY1', { batch: 'x' });
    await recordJob(ledger, 'XY2', { code: 'low-battery', station: 'south' });
    await recordJob(ledger, 'CD3', { phone: 'CD3#1', model: 'sargo' });
    await settle();
    for (const reader of [ledger, other]) {
      const queries = [{ batch: 'x' }, { station: 'south' }, { outcome: 'failed' }, { phone: 'CD3#1' }];
      const searches = ['xy', 'XY1', 'SARGO upd', 'battery south', 'xy sargo'].map((search) => ({ search }));
      const found = await Promise.all([...queries, ...searches].map((query) => serials(reader, query)));
      expect(found.map(String)).toEqual(['XY1', 'XY2', 'XY2', 'CD3', 'XY2,XY1', 'XY1', 'CD3', 'XY2', '']);
      const [{ id }] = await jobsIn(reader, { limit: 1 });
      expect(await serials(reader, { before: id })).toEqual(['XY2', 'XY1']);
    }
  });

  test('finds the names that the history shows, and tells numbered names apart', async () => {
    const { ledger, other, settle } = await open();
    const pixel = { model: 'sargo', modelName: 'Google Pixel 3a', buildBeforeName: 'OTA-10' };
    await recordJob(ledger, 'XA', { slot: 'Slot 1', ...pixel });
    await recordJob(ledger, 'XB', { slot: 'Slot 10', modelName: 'Google Pixel 3', targetName: 'OTA-12' });
    await recordJob(ledger, 'XC', { slot: 'Slot 3', code: 'low-battery' });
    await settle();
    const expected = {
      'Slot 1': 'XA',
      'slot 3': 'XC',
      'Slot 10 updated': 'XB',
      'Pixel 3a': 'XA',
      'pixel 3': 'XB',
      'OTA-10': 'XA',
      'OTA-12': 'XB',
      'OTA-1': '',
      'sargo 3': 'XA',
      'The battery is too low': 'XC',
    };
    for (const [search, found] of Object.entries(expected))
      expect(String(await serials(other, { search })), search).toBe(found);
  });

  test('names and searches stay text', async () => {
    const { ledger, other, settle } = await open();
    const odd = ['O\'Brien"; DROP TABLE jobs; --', '100%_\\', '$1 ?', '{a,b}', 'nul\0here', 'x'.repeat(9000)];
    for (const text of odd) await recordJob(ledger, text, { station: text, slot: text, log: text });
    await settle();
    for (const text of odd) expect(await serials(other, { serial: text, station: text })).toEqual([text]);
    for (const search of ['%', '_', '\\']) expect(await serials(other, { search })).toEqual([odd[1]]);
    expect(await serials(other, { search: "' or 1=1 --" })).toEqual([]);
    await expect(other.batches.require(odd[0])).rejects.toThrow(failure('usage', 'no batch'));
  });

  test('one order and server have one open batch, whose first pin stays', async () => {
    const { ledger, other } = await open();
    const both = [ledger, other];
    const [first, second] = await Promise.all(both.map(({ batches }) => batches.open(STABLE, SERVER, false)));
    expect(second.id).toBe(first.id);
    expect(await ledger.batches.pin(first.id, 'constructor', undefined)).toBeUndefined();
    const pins = await Promise.all(both.map(({ batches }, at) => batches.pin(first.id, 'mako', 3 + at)));
    expect([pins[1], (await other.batches.require(first.id)).pins]).toEqual([pins[0], { mako: pins[0] }]);
    expect((await other.batches.open(STABLE, 'https://other.example', false)).id).not.toBe(first.id);

    const fresh = await other.batches.open(STABLE, SERVER, true);
    expect(await ledger.batches.require(first.id)).toMatchObject({ endedAt: expect.any(String) });
    expect(await ledger.batches.open({ ...STABLE, ports: ['A1'] }, SERVER, false)).toMatchObject({
      id: fresh.id,
      pins: {},
    });
    expect(await ledger.batches.lastOpen(SERVER)).toMatchObject({ id: fresh.id, allowed: { ports: ['A1'] } });
    await ledger.batches.end(fresh.id);
    expect([await other.batches.lastOpen(SERVER), (await other.batches.list()).length]).toEqual([
      undefined,
      3,
    ]);
    await expect(ledger.batches.end('none')).rejects.toThrow(failure('usage'));
  });

  test("a batch's figures count each phone by its last job, and name one that was done twice", async () => {
    const { ledger, other, settle } = await open();
    const { id: batch } = await ledger.batches.open(STABLE, SERVER, false);
    await recordJob(ledger, 'A', { batch, code: 'low-battery', slot: 'A1' });
    await recordJob(ledger, 'A', { batch, station: 'south' });
    await recordJob(ledger, 'B', { batch });
    await recordJob(ledger, 'B', { batch, station: 'south' });
    await recordJob(ledger, 'C', { batch, code: 'no-space' });
    await recordJob(ledger, 'D');
    await settle();
    expect(await other.batches.stats(batch)).toMatchObject({
      ...{ passed: 2, failed: 1, cycleSeconds: 60, firstPassYield: 1 / 3, stageSeconds: { pushing: 20 } },
      failuresByCause: [{ code: 'low-battery' }, { code: 'no-space' }],
      failuresBySlot: [{ slot: '1-2' }, { slot: 'A1' }],
      conflicts: [{ serial: 'B', stations: ['north', 'south'] }],
    });
    expect(await batchesWithStats(other.batches, 'south')).toMatchObject([{ passed: 2, failed: 0 }]);
    expect(await batchesWithStats(other.batches, 'east')).toEqual([]);

    await ledger.batches.end(batch);
    await other.batches.stats(batch);
    await recordJob(ledger, 'late', { batch });
    await settle();
    expect(await other.batches.stats(batch)).toMatchObject({ passed: 3 });
  });

  test('each figure is what a count by hand gives, with retries, kills and jobs that come late', async () => {
    const { ledger, other, settle } = await open();
    const { id: batch } = await ledger.batches.open(STABLE, SERVER, false);
    const at = (time) => ({ batch, startedAt: `2026-03-02T${time}:00.000Z` });
    await recordJob(ledger, 'A', { ...at('09:00'), code: 'low-battery', check: { passed: false } });
    await recordJob(ledger, 'B', {
      ...at('09:10'),
      check: { passed: true },
      failedHooks: [{ event: 'success' }],
    });
    await (await ledger.history.begin(begun('C', at('09:20'))))[Symbol.asyncDispose]();
    const unseen = await recordJob(ledger, 'D', { ...at('09:30'), code: 'outcome-unknown' });
    await settle();
    await jobsIn(ledger);
    expect(await other.batches.stats(batch)).toMatchObject({ passed: 1, failed: 3, perHour: 2 });

    await ledger.history.save(ended({ ...unseen, error: undefined }));
    await recordJob(ledger, 'A', { ...at('10:00'), check: { passed: true } });
    await recordJob(ledger, 'C', at('10:59'));
    await recordJob(ledger, 'E', { ...at('10:30'), code: 'no-space' });
    await using _retry = await ledger.history.begin(begun('E', at('10:40')));
    await settle();
    expect(await other.batches.stats(batch)).toEqual({
      // Four phones from 09:00 to 11:00. E is being tried again, so it counts only for the yield.
      ...{ passed: 4, failed: 0, perHour: 2, cycleSeconds: 60, firstPassYield: 2 / 5 },
      ...{
        checks: { passed: 2, failed: 1 },
        jobsWithFailedHook: 1,
        stageSeconds: { pushing: 20 },
        conflicts: [],
      },
      byHour: [
        { hour: '2026-03-02T09:00:00.000Z', passed: 2, failed: 2 },
        { hour: '2026-03-02T10:00:00.000Z', passed: 1, failed: 1 },
        { hour: '2026-03-02T11:00:00.000Z', passed: 1, failed: 0 },
      ],
      failuresByCause: ['interrupted', 'low-battery', 'no-space'].map((code) => ({ code, jobs: 1 })),
      failuresBySlot: [{ station: 'north', slot: '1-2', jobs: 3 }],
    });
  });

  test('a whole serial comes first, and a period takes the jobs that began in it', async () => {
    const { ledger, other, settle } = await open();
    for (const [day, serial] of ['AB1', 'AB10', 'AB1', 'AB11'].entries())
      await recordJob(ledger, serial, { startedAt: `2026-03-0${day + 1}T10:00:00.000Z` });
    await settle();
    const [first, second] = await jobsIn(other, { search: 'ab1', limit: 2 });
    expect([first.serial, second.serial]).toEqual(['AB1', 'AB1']);
    expect(await serials(other, { search: 'ab1', before: second.id })).not.toContain('AB1');
    const period = { since: '2026-03-02T10:00:00.000Z', until: '2026-03-04T10:00:00.000Z' };
    expect(await serials(other, { ...period, oldestFirst: true })).toEqual(['AB10', 'AB1']);
  });

  test('a typed field outlasts the next save of a running job, and is found', async () => {
    const { ledger, other, settle } = await open();
    const job = begun('A', { fields: { ticket: '17', old: 'x' } });
    await using lease = await ledger.history.begin(job);
    await ledger.history.attach(lease.id, { imei: '004400152020000', old: '' });
    await ledger.history.save(ended({ ...job, id: lease.id }));
    await settle();
    const [found] = await jobsIn(other, { search: '004400152020000' });
    expect(found.fields).toEqual({ ticket: '17', imei: '004400152020000' });
    await expect(ledger.history.attach(99, { ticket: '1' })).rejects.toThrow(failure('usage', 'no job'));
  });

  test('changes are on record with who made them, and without secrets', async () => {
    const { stores, ledger, other, settle } = await open();
    stores.settings.set('operator', 'Zoë');
    stores.settings.set('operator', 'Zoë');
    stores.settings.set('api_key', 'secret-1');
    stores.hooks.set('success', { command: ['label', '--token', 'secret-2'], timeoutSeconds: 30 });
    stores.profiles.set('Lab', { address: SERVER, proxy: 'http://secret-3:secret-4@proxy.example:3128' });
    const { id } = await ledger.batches.open(STABLE, SERVER, false);
    await ledger.batches.open(STABLE, SERVER, false);
    stores.settings.set('operator', 'Ana');
    stores.hooks.delete('success');
    stores.hooks.delete('success');
    await ledger.batches.end(id);
    await settle();
    const changes = await Array.fromAsync(other.changes.find({ station: 'north' }));
    expect(
      changes.map(({ by, action, subject, name }) => `${by} ${action} ${subject} ${name}`).reverse(),
    ).toEqual([
      'null set setting station_name',
      'Zoë set setting operator',
      'Zoë set setting api_key',
      'Zoë set hook success',
      'Zoë set server Lab',
      `Zoë began batch ${id}`,
      'Ana set setting operator',
      'Ana removed hook success',
      `Ana ended batch ${id}`,
    ]);
    expect(changes[2]).toMatchObject({ before: 'Zoë', after: 'Ana' });
    expect(JSON.stringify(changes)).not.toContain('secret');
    expect(await Array.fromAsync(other.changes.find({ until: '2020-01-01T00:00:00.000Z' }))).toEqual([]);
  });

  test('finished jobs come in the order of their ends, and again when amended', async () => {
    const { ledger, other, settle } = await open();
    const after = async (event) => (await settle(), other.history.finished(event));
    const slow = begun('slow');
    await using lease = await ledger.history.begin(slow);
    await recordJob(ledger, 'quick');
    const [quick, ...none] = await after(0);
    expect([quick.record.serial, none]).toEqual(['quick', []]);

    const unseen = ended({ ...slow, id: lease.id }, 'outcome-unknown');
    await ledger.history.save(unseen);
    const [late] = await after(quick.event);
    await ledger.history.save({ ...unseen, warnings: ['A hook failed.'] });
    expect([late.record.serial, await after(late.event)]).toEqual(['slow', []]);
    await ledger.history.save(ended({ ...slow, id: lease.id }));
    expect(await after(late.event)).toMatchObject([
      { event: await other.history.lastFinished(), record: { outcome: 'updated' } },
    ]);
  });

  test('old logs are pruned, and their records stay', async () => {
    const { ledger, other, settle } = await open();
    await recordJob(ledger, 'old', { log: 'old', startedAt: '2020-01-01T00:00:00.000Z' });
    await recordJob(ledger, 'new', { log: 'new' });
    await settle();
    await ledger.history.pruneLogs(30);
    for (const reader of [ledger, other]) {
      const logs = (await jobsIn(reader)).map(({ id }) => reader.history.log(id));
      expect(await Promise.all(logs)).toEqual(['new', '']);
    }
  });
}

describe('the ledger in SQLite', () => {
  contract(async () => {
    const { stores, ledger, home } = storesAt('north');
    return { stores, ledger, other: storesAt('north', undefined, { home }).ledger, settle: () => {} };
  });
});

describe.skipIf(lacksPostgres())('the ledger in PostgreSQL', () => {
  const postgres = usePostgres();
  contract(async () => {
    const url = await postgres.database();
    const { stores, ledger } = storesAt('north', url);
    return {
      stores,
      ledger,
      other: storesAt('office', url).ledger,
      settle: () => ledger.history.lastFinished(),
    };
  });
});
