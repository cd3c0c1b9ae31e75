import { copyFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { Draft } from '../../../core/backup/draft.ts';
import { freeBytes } from '../../../core/store/disk.ts';
import { failure } from '../../support/failure.ts';
import { scratch } from '../../support/scratch.ts';
import { DESCRIPTION, entries, folder, openBackups } from './archives.ts';

test('backups are listed from every folder that was written to, and none takes the name of another', async () => {
  const { backups, make } = openBackups();
  const to = scratch();
  const paths = [await make(), await make(), await make(undefined, { to, passphrase: 'secret' })];
  writeFileSync(join(to, 'holiday.tar'), 'not a backup');
  expect(paths.map((path) => basename(path))).toEqual([
    'backup-sargo-A1_B2-2026-03-02-102030.tar',
    'backup-sargo-A1_B2-2026-03-02-102030-2.tar',
    'backup-sargo-A1_B2-2026-03-02-102030.tar.gpg',
  ]);
  const listed = await backups.list();
  expect(listed.map(({ path }) => path).sort()).toEqual(paths.toSorted());
  expect(listed.map(({ description }) => description)).toEqual([DESCRIPTION, DESCRIPTION, DESCRIPTION]);
  expect(await openBackups().backups.list(to)).toMatchObject([{ encrypted: true, description: null }]);
});

test('only a listed backup is deleted, and not while it is being restored', async () => {
  const { backups, make } = openBackups();
  const [path, copy] = [await make(), join(scratch(), 'copy.tar')];
  copyFileSync(path, copy);
  await expect(backups.delete(copy)).rejects.toThrow(failure('usage'));
  {
    using _restoring = backups.hold(path);
    await expect(backups.delete(path)).rejects.toThrow(failure('busy'));
  }
  await backups.delete(path);
  expect([existsSync(path), existsSync(copy)]).toEqual([false, true]);
});

test('a draft is no backup, counts against the room, and goes once its process has', async () => {
  const first = openBackups();
  const to = first.backups.folder();
  const bytes = Math.floor(freeBytes(first.folder) * 0.6);
  const written = Promise.withResolvers<void>();
  void first.backups.make(
    { folder: to, description: DESCRIPTION, passphrase: undefined, bytes },
    async (draft) => {
      await draft.write(entries(folder('user-data')));
      written.resolve();
      await new Promise(() => {});
    },
  );
  await written.promise;
  expect(() => first.backups.checkRoom(to, bytes)).toThrow(failure('host-disk-full', 'The backup needs'));
  const { backups } = openBackups(first.folder);
  expect([await backups.list(), readdirSync(to).length]).toEqual([[], 1]);
  first.locks.close();
  expect([await backups.list(), readdirSync(to)]).toEqual([[], []]);
});

test('a backup that fails its verification leaves nothing', async () => {
  const { backups } = openBackups();
  const backup = { folder: backups.folder(), description: DESCRIPTION, passphrase: undefined, bytes: 0 };
  const making = backups.make(backup, async (draft) => {
    await draft.write(entries(folder('user-data')));
    throw new Error('not whole');
  });
  await expect(making).rejects.toThrow('not whole');
  expect(readdirSync(backups.folder())).toEqual([]);
});

test('a folder that has gone is named as the cause', async () => {
  const { backups } = openBackups();
  const draft = new Draft(backups.folder(), DESCRIPTION, undefined);
  await expect(draft.write(entries(folder('user-data')))).rejects.toThrow(
    failure('host-storage', 'cannot be written'),
  );
});
