import type { Station } from '../station/station.ts';
import type { Backups } from './backup-types.ts';
import { run } from './jobs.ts';
import type { InstallProgress, Watch } from './types.ts';

export function backupsOf(station: Station): Backups {
  const { backups } = station.stores;
  return {
    backup: (serial, options = {}, watch = {}) =>
      run(
        station,
        serial,
        { ...options, kind: 'backup' },
        ['backed-up', 'failed'],
        watch as Watch<InstallProgress>,
      ),
    restore: (serial, file, options = {}, watch = {}) =>
      run(
        station,
        serial,
        { ...options, file, kind: 'restore' },
        ['restored', 'failed'],
        watch as Watch<InstallProgress>,
      ),
    backups: (folder) => backups.list(folder),
    deleteBackup: async (path) => void (await backups.delete(path)),
  };
}
