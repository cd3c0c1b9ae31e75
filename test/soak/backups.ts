import assert from 'node:assert/strict';
import { join } from 'node:path';
import { never } from '../../core/async/wait.ts';
import { checkBackup } from '../../core/backup/check.ts';
import { OWNER_PHOTO } from '../../core/practice/handset-data.ts';

export const BACKUP_FILE = join(import.meta.dirname, '../fixtures/backups/format-1.tar');
const ONLY_IN_THAT_FILE = 'user-data/phablet/same';

/** Each file that is listed as a backup is whole, and no job that asks for one loses the owner's data without it. */
export async function checkBackups(world, { order, outcome }) {
  const { phone, killed } = world;
  if (!killed && outcome === 'restored')
    assert.ok(phone.storage.data.has(ONLY_IN_THAT_FILE), 'the data is called restored, and is not');
  if (killed || !(order.backup || order.kind === 'backup')) return;
  const checked = [];
  for (const { path } of await world.station.stores.backups.list())
    checked.push(await checkBackup({ path }, { skip: [], signal: never() }));
  if (outcome === 'backed-up' || !phone.hasOwnerData)
    assert.ok(
      checked.some(({ contents }) => contents.has(OWNER_PHOTO)),
      "no backup has the owner's data",
    );
}
