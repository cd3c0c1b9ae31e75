import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { EXPORTS } from '../../../core/reports/export.ts';
import { SqliteHistory } from '../../../core/ledger/sqlite/history.ts';
import { jobsIn, storesAt } from '../../support/floor.ts';
import { recordJob } from '../../support/records.ts';
import { openStore } from '../../support/store.ts';

const JOB = {
  serial: 'A',
  phone: 'A',
  batch: null,
  order: { kind: 'update' },
  startedAt: '2026-03-02T10:00:00.000Z',
  endedAt: null,
  outcome: null,
  stageSeconds: {},
  files: [],
};

function open() {
  const { database, locks } = openStore();
  return { database, history: new SqliteHistory(database, locks) };
}

test('100,000 jobs are searched, and paged through with no sorting of them all for each page', async () => {
  const { database, history } = open();
  database.run(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)
     INSERT INTO jobs (id, serial, batch, started_at, outcome, search, record) SELECT i, 'S' || (i % 1000), 'big', '', iif(i % 10, 'updated', 'failed'), 'no.' || i || ';', '{}' FROM n`,
  );
  const asked = vi.spyOn(database, 'all');
  const ids = async (query) => (await Array.fromAsync(history.find(query))).map(({ id }) => id);
  expect(await ids({ search: 'NO.7;' })).toEqual([7]);
  expect(await ids({ search: '%' })).toEqual([]);
  expect(await ids({ outcome: 'failed', before: 30 })).toEqual([20, 10]);
  expect((await ids({ limit: 501 })).at(-1)).toBe(99_500);
  expect(await ids({ serial: 'S7', batch: 'big', limit: 2 })).toEqual([99_007, 98_007]);
  const batch = await ids({ batch: 'big' });
  expect([batch.length, batch.every((id, at) => id === 100_000 - at)]).toEqual([100_000, true]);

  const statements = new Map(asked.mock.calls.map(([sql, ...values]) => [sql, values]));
  for (const [sql, values] of statements)
    expect(JSON.stringify(database.all(`EXPLAIN QUERY PLAN ${sql}`, ...values)), sql).not.toContain(
      'TEMP B-TREE',
    );
});

test("a large batch is counted and searched in slices, and a phone's figures then cost the same as in a small one", async () => {
  const { ledger, stores } = storesAt('north');
  const { database } = stores;
  const fill = async (batch, size) => {
    const { id } = await recordJob(ledger, 'first', { batch });
    database.run(
      `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)
       INSERT INTO jobs (serial, phone, batch, started_at, outcome, search, record)
       SELECT i, i, batch, started_at, outcome, search, record FROM n, jobs WHERE id = ?`,
      size - 1,
      id,
    );
  };
  const turnsOfOthers = async (work) => {
    let [turns, isDone] = [0, false];
    const done = work.finally(() => (isDone = true));
    for (; !isDone; turns++) await setImmediate();
    await done;
    return turns;
  };
  await fill('small', 200);
  await fill('large', 10_000);
  expect(await turnsOfOthers(ledger.batches.stats('large'))).toBeGreaterThan(100);
  expect(await turnsOfOthers(jobsIn(ledger, { search: 'nothing' }))).toBeGreaterThan(4);
  await ledger.batches.stats('small');

  const asked = vi.spyOn(database, 'all');
  const rowsRead = async (batch, passed) => {
    await recordJob(ledger, 'next', { batch, startedAt: '2026-03-02T10:00:00.000Z' });
    asked.mockClear();
    expect(await ledger.batches.stats(batch)).toMatchObject({ passed });
    return asked.mock.results.flatMap(({ value }) => value).length;
  };
  expect(await rowsRead('large', 10_001)).toBe(await rowsRead('small', 201));
  for (const [sql, ...values] of [...asked.mock.calls])
    expect(JSON.stringify(database.all(`EXPLAIN QUERY PLAN ${sql}`, ...values)), sql).not.toContain('SCAN');
});

test.each([
  ['=1+1', "'=1+1"],
  [' @x', "' @x"],
  ['-2', "'-2"],
  ['a;"b"\nc', '"a;""b""\nc"'],
])('a spreadsheet gets the serial %j as text', async (serial, cell) => {
  const [, row] = await Array.fromAsync(EXPORTS.csv.write([{ ...JOB, id: 1, serial }]));
  expect(row.slice(0, cell.length + 3)).toBe(`1,${cell},`);
});
