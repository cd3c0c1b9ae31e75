import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../../support/files.ts';
import { otherProcess } from '../../support/other-process.ts';
import { openStore } from '../../support/store.ts';

const CONTENDER = `
  import { Database } from 'core/store/database.ts';
  import { Locks } from 'core/store/locks.ts';
  const locks = new Locks(new Database(process.argv[1]), process.argv[1]);
  console.log(locks.tryLock('phone') ? 'won' : 'lost');
  process.stdin.resume().on('end', () => locks.close());`;

test('a lock has one holder, in this station or another, until it is let go', () => {
  const { folder, locks } = openStore();
  const other = openStore(folder).locks;
  const lock = locks.tryLock('phone');
  expect([locks.tryLock('phone'), other.tryLock('phone')]).toEqual([undefined, undefined]);
  expect(other.tryLock('another phone')).toBeDefined();
  lock[Symbol.dispose]();
  expect(other.tryLock('phone')).toBeDefined();
});

test('a shared name is held until its last holder lets go, however often the first does', () => {
  const { folder, locks } = openStore();
  const other = openStore(folder).locks;
  const [first, second] = [locks.share('blob'), locks.share('blob')];
  first[Symbol.dispose]();
  first[Symbol.dispose]();
  expect(other.isHeld('blob')).toBe(true);
  second[Symbol.dispose]();
  expect(other.isHeld('blob')).toBe(false);
});

test('one of several processes wins a lock, and it dies with that process', async () => {
  const { folder, locks } = openStore();
  const others = [1, 2, 3].map(() => otherProcess(CONTENDER, [folder]));
  const answers = await Promise.all(others.map(({ nextLine }) => nextLine()));
  expect(answers.toSorted()).toEqual(['lost', 'lost', 'won']);
  expect(locks.tryLock('phone')).toBeUndefined();

  await others[answers.indexOf('won')].kill();
  expect(locks.tryLock('phone')).toBeDefined();
  expect(readdirSync(join(folder, 'locks'))).toHaveLength(1);
});

test('closing lets go of everything', () => {
  const { folder, locks } = openStore();
  locks.tryLock('phone');
  locks.close();
  expect(openStore(folder).locks.isHeld('phone')).toBe(false);
});

test("what a file manager leaves in the locks' folder does no harm", () => {
  const { folder, locks } = openStore();
  writeFiles(folder, { 'locks/.DS_Store': 'Not a database. '.repeat(100), 'locks/@eaDir/thumbnail': '' });
  expect(locks.tryLock('phone')).toBeDefined();
});
