import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { never } from '../../../../core/async/wait.ts';
import { MiB } from '../../../../core/limits.ts';
import { failure } from '../../../support/failure.ts';
import { remove, writeFiles } from '../../../support/files.ts';
import { lacks } from '../../../support/programs.ts';
import { scratch } from '../../../support/scratch.ts';
import { noise } from '../../../support/tree/tarball.ts';
import { Tree } from '../../../support/tree/tree.ts';
import { seen, upload, withStagingDir } from './attached.ts';

const go = never();
const ID = '0123456789abcdef';

describe.skipIf(lacks('adb'))('a staging folder', () => {
  test.each([{}, { old: true }, { mode: 'recovery' }, { mode: 'recovery', old: true }])(
    'is inspected: %j',
    async (traits) => {
      const { handset, stagingDir } = await withStagingDir({
        ...traits,
        cacheBytes: 10 * MiB,
        systemBytes: 900 * MiB,
      });
      writeFiles(handset.disk.inbox, { 'old.tar.xz': Buffer.alloc(MiB), 'folder/empty': '' });
      for (const cacheId of [undefined, ID]) {
        expect(await (cacheId ? stagingDir.prepare(cacheId, go) : stagingDir.inspect(go))).toEqual({
          cacheId,
          folder: traits.mode ? '/cache/recovery' : '/android/cache/recovery',
          condition: 'usable',
          detail: '',
          freeBytes: 9 * MiB,
          systemBytes: 837 * MiB,
          files: new Map([['old.tar.xz', MiB]]),
        });
      }
      expect(handset.staged).toEqual(['folder', 'old.tar.xz']);
    },
  );

  test.each([
    [{ cacheWritable: false }, 'unwritable', 'Permission denied'],
    [{ mode: 'recovery', recoveryCache: 'tmpfs' }, 'volatile', 'tmpfs'],
    [{ mode: 'recovery', recoveryCache: 'broken' }, 'unmounted', 'Invalid argument'],
  ])('with %j is %s', async (traits, condition, detail) => {
    const { stagingDir } = await withStagingDir(traits);
    expect((await stagingDir.inspect(go)).condition).toBe(condition);
    expect(await stagingDir.prepare(ID, go)).toMatchObject({
      condition,
      detail: expect.stringContaining(detail),
    });
  });

  test('is mounted and made by prepare, but not by a look', async () => {
    const { handset, stagingDir } = await withStagingDir({ mode: 'recovery', recoveryCache: 'unmounted' });
    remove(handset.disk.inbox);
    for (let look = 0; look < 2; look++) expect((await stagingDir.inspect(go)).condition).toBe('unmounted');
    expect((await stagingDir.prepare(ID, go)).condition).toBe('usable');
    expect(existsSync(handset.disk.inbox)).toBe(true);
  });

  test('is cleared of its command file and the names given, however many or odd, and no others', async () => {
    const { handset, stagingDir } = await withStagingDir({ old: true });
    const names = [
      ...Array.from({ length: 60 }, (_, at) => `${at}-${'x'.repeat(100)}`),
      '*',
      '-rf',
      "it's; rm kept",
    ];
    writeFiles(
      handset.disk.inbox,
      Object.fromEntries([...names, 'ubuntu_command', 'kept'].map((name) => [name, ''])),
    );
    expect(await stagingDir.clear(names, go)).toBe('removed');
    expect(await stagingDir.clear([], go)).toBe('absent');
    expect(handset.staged).toEqual(['kept']);
  });

  test('says so where a waiting command file cannot be removed', async () => {
    const { handset, stagingDir } = await withStagingDir({ cacheWritable: false });
    writeFiles(handset.disk.inbox, { ubuntu_command: 'format data\n' });
    await expect(stagingDir.clear([], go)).rejects.toThrow(
      failure('cache-unusable', 'It will run the next time recovery starts'),
    );
  });

  test.each([
    [{}, 'md5'],
    [{ without: ['md5sum'] }, 'sha256'],
    [{ old: true }, 'md5'],
  ])('reads back what is really there, with %j', async (traits, algorithm) => {
    const { handset, stagingDir } = await withStagingDir(traits);
    const files = { 'a.tar.xz': noise(300_000), '-b': Buffer.alloc(0) };
    writeFiles(handset.disk.inbox, files);
    const asked = [...Object.keys(files), 'missing'].map((name) => ({ name, size: 1 }));
    const digests = Object.entries(files).map(([name, data]) => [
      name,
      createHash(algorithm).update(data).digest('hex'),
    ]);
    expect(await stagingDir.readBack(asked, go)).toEqual(new Map(digests));
  });

  test('commits by renaming, with the old log gone, and says when it could not', async () => {
    const { handset, stagingDir, read } = await withStagingDir();
    writeFiles(handset.disk.cache, {
      'ubuntu_updater.log': 'Done upgrading...',
      'system-image-upgrader.log': 'Done',
    });
    await expect(stagingDir.commit(go)).rejects.toThrow(failure('cache-unusable', 'No such file'));
    await stagingDir.push(upload('ubuntu_command.new', Buffer.from('mount system\n')), go);
    expect(await stagingDir.commit(go)).toEqual({ oldLogStays: false });
    expect(handset.staged).toEqual(['ubuntu_command']);
    expect(readFileSync(join(handset.disk.inbox, 'ubuntu_command'), 'utf8')).toBe('mount system\n');
    expect((await read()).upgrader).toMatchObject({ pending: '', draft: false, log: '' });
  });

  test('commits where an old log cannot be removed, and says that it stays', async () => {
    const { handset, stagingDir } = await withStagingDir({ logsRemovable: false });
    writeFiles(handset.disk.cache, { 'system-image-upgrader.log': 'Done upgrading' });
    await stagingDir.push(upload('ubuntu_command.new', Buffer.from('format data\n')), go);
    expect([await stagingDir.commit(go), handset.staged]).toEqual([
      { oldLogStays: true },
      ['ubuntu_command'],
    ]);
  });

  test('keeps a skipped file in sight when the log has grown long', async () => {
    const { handset, session } = await withStagingDir({ mode: 'recovery' });
    writeFiles(handset.disk.cache, {
      'ubuntu_updater.log': `Skipping missing file: a\n${'chatter\n'.repeat(400_000)}Done upgrading...\n`,
    });
    expect(
      (
        await session()
          .probe(go)
          .then(({ upgrader }) => upgrader)
      ).log,
    ).toMatch(/^Skipping missing file: a\n[^S]+Done upgrading...$/);
  });

  test.skipIf(lacks('gpg', 'tar', 'xz')).each([false, true])(
    'follows the upgrader, and leaves its files alone while it runs (old: %s)',
    async (old) => {
      const { archiveMaster } = await Tree.create(scratch());
      const { handset, phones, session, read } = await withStagingDir({ old, archiveMaster });
      writeFiles(handset.disk.inbox, {
        ubuntu_command: 'format system\nupdate a a.asc\nmount system\n',
        b: '',
      });
      const [reached, ending] = [Promise.withResolvers(), Promise.withResolvers()];
      handset.onUpgrade = (line) => line === 'mount system' && (reached.resolve(), ending.promise);
      await session().reboot('recovery', go);
      await Promise.all([seen(phones, handset, 'recovery'), reached.promise]);

      const { stagingDir, upgrader } = await read();
      const applying = 'format system\nupdate a a.asc';
      expect(upgrader).toEqual({
        installed: true,
        running: true,
        migrating: false,
        visible: true,
        draft: false,
        applying,
        log: expect.stringMatching(/Skipping missing file: a$/),
      });
      expect([await stagingDir.clear(['b'], go), handset.staged]).toEqual([
        'at-work',
        [...(old ? ['SWAP.img'] : []), 'b', 'ubuntu_command.applying'],
      ]);

      ending.reject(new Error('No space left'));
      await handset.settled();
      expect(
        await session()
          .probe(go)
          .then(({ upgrader }) => upgrader),
      ).toMatchObject({
        running: false,
        applying,
        log: expect.stringMatching(/No space left$/),
      });
    },
  );
});
