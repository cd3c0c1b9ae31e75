import { buffer } from 'node:stream/consumers';
import tar, { type Header } from 'tar-stream';
import { END_OF_TAR } from '../../../core/archive/pack.ts';
import { Backups } from '../../../core/backup/backups.ts';
import type { BackupDescription } from '../../../core/backup/description.ts';
import { openStore } from '../../support/store.ts';

export const DESCRIPTION: BackupDescription = {
  format: 1,
  slipway: '0.1.0',
  madeAt: '2026-03-02T10:20:30.000Z',
  scope: 'all',
  serial: 'A1/B2',
  ownSerials: ['A1/B2'],
  cacheIds: [],
  model: 'sargo',
  channel: 'stable',
  build: 3,
  paths: ['user-data'],
  leftOut: [],
};

export type Entry = Partial<Header> & { name: string; text?: string };

export const folder = (name: string): Entry => ({ name: `${name}/`, type: 'directory' });

/** Tar entries with no end of archive. */
export async function* entries(...list: Entry[]) {
  const pack = tar.pack();
  for (const { text = '', ...header } of list) pack.entry(header, text);
  pack.finalize();
  yield (await buffer(pack as AsyncIterable<Buffer>)).subarray(0, -END_OF_TAR.length);
}

export function openBackups(home?: string) {
  const store = openStore(home);
  const backups = new Backups(store.database, store.locks, () => `${store.folder}/backups`);
  const make = (
    source: AsyncIterable<Buffer> = entries(folder('user-data')),
    { passphrase = undefined as string, to = undefined as string, ...description } = {},
  ) =>
    backups.make(
      { folder: backups.folder(to), description: { ...DESCRIPTION, ...description }, passphrase, bytes: 0 },
      (draft) => draft.write(source),
    );
  return { ...store, backups, make };
}
