import { expect, test, vi } from 'vitest';
import { EXPORTS } from '../../../core/reports/export.ts';
import { SqliteHistory } from '../../../core/ledger/sqlite/history.ts';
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

test.each([
  ['=1+1', "'=1+1"],
  [' @x', "' @x"],
  ['-2', "'-2"],
  ['a;"b"\nc', '"a;""b""\nc"'],
])('a spreadsheet gets the serial %j as text', async (serial, cell) => {
  const [, row] = await Array.fromAsync(EXPORTS.csv.write([{ ...JOB, id: 1, serial }]));
  expect(row.slice(0, cell.length + 3)).toBe(`1,${cell},`);
});
