import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { problemOf } from '../../../core/errors.ts';
import { Database } from '../../../core/store/database.ts';
import { Records } from '../../../core/store/records.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { otherProcess } from '../../support/other-process.ts';
import { scratch } from '../../support/scratch.ts';
import { openStore } from '../../support/store.ts';

const numbers = (database, kind = 'number') => new Records(database, kind, z.number());

/** The path of a database that was opened, changed and closed. */
function written(folder, change) {
  const database = new Database(folder);
  change(database);
  database.close();
  return join(folder, 'slipway.db');
}

test('records outlive the process, apart by kind, in a folder that is private', () => {
  const folder = join(scratch(), 'new');
  written(folder, (database) => {
    numbers(database).set('a', 1);
    numbers(database, 'other').set('a', 2);
  });
  const records = numbers(openStore(folder).database);
  expect(records.all()).toEqual(new Map([['a', 1]]));
  expect([records.delete('a'), records.delete('a'), records.get('a')]).toEqual([true, false, undefined]);
  expect(statSync(folder).mode & 0o077).toBe(0);
});

test('a record that is not valid is refused, and takes its whole transaction with it', () => {
  const { database } = openStore();
  const records = numbers(database);
  const work = () => {
    database.transaction(() => records.set('a', 1));
    records.set('b', 'two');
  };
  expect(() => database.transaction(work)).toThrow(failure('usage', 'The number b'));
  expect(records.all().size).toBe(0);
});

test('a database from a newer release is refused and left as it was', () => {
  const folder = scratch();
  const path = written(folder, (database) => database.run('PRAGMA user_version = 999'));
  const before = readFileSync(path);
  expect(() => new Database(folder)).toThrow(failure('host-storage', 'newer Slipway'));
  expect(readFileSync(path).equals(before)).toBe(true);
});

test.each([
  ['another kind of file', () => Buffer.from('Not a database. '.repeat(100))],
  ['cut short', (bytes) => bytes.subarray(0, 5000)],
  ['overwritten past its first page', (bytes) => bytes.fill(7, 4096)],
])('a database that is %s is called damaged, by its path', (_, damage) => {
  const folder = scratch();
  const path = written(folder, (database) => numbers(database).set('a', 1));
  writeFileSync(path, damage(readFileSync(path)));
  expect(() => numbers(openStore(folder).database).get('a')).toThrow(
    failure('host-storage', `${path} is damaged`),
  );
});

test('a database that cannot be opened is named', () => {
  const folder = scratch();
  writeFiles(folder, { 'slipway.db/in-the-way': '' });
  expect(() => new Database(folder)).toThrow(failure('host-storage', join(folder, 'slipway.db')));
});

test('a database that cannot grow is a full disk', async () => {
  const { database } = openStore();
  database.get('PRAGMA max_page_count = 1');
  const fill = async () => new Records(database, 'text', z.string()).set('a', 'x'.repeat(100_000));
  expect(await fill().catch(problemOf)).toMatchObject({ code: 'host-disk-full' });
});

test('processes that start together in a new home lose no write', async () => {
  const folder = scratch();
  const source = `
    import { Database } from 'core/store/database.ts';
    console.log('ready');
    await process.stdin.toArray();
    const database = new Database(process.argv[1]);
    for (let count = 0; count < 25; count++) database.transaction(() => {
      const value = Number(database.get('SELECT value FROM records')?.value ?? 0);
      database.run("INSERT OR REPLACE INTO records VALUES ('number', 'a', ?)", String(value + 1));
    });`;
  const others = [1, 2, 3, 4].map(() => otherProcess(source, [folder]));
  await Promise.all(others.map(({ nextLine }) => nextLine()));
  for (const { child } of others) child.stdin.end();
  expect(await Promise.all(others.map(({ status }) => status))).toEqual([0, 0, 0, 0]);
  expect(numbers(openStore(folder).database).get('a')).toBe(100);
});

test.skipIf(process.platform === 'win32')(
  'only its owner can read it, also one that an earlier release left open',
  () => {
    const { folder, database } = openStore();
    const files = ['', '-wal', '-shm'].map((end) => join(folder, `slipway.db${end}`));
    const modes = () => files.map((file) => statSync(file).mode & 0o777);
    database.run("INSERT INTO records VALUES ('setting', 'ledger', '1')");
    expect(modes()).toEqual([0o600, 0o600, 0o600]);
    for (const file of files) chmodSync(file, 0o644);
    openStore(folder);
    expect(modes()).toEqual([0o600, 0o600, 0o600]);
  },
);
