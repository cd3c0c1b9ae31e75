import type { ReactNode } from 'react';
import type { Backup } from '../../core/backup/backups.ts';
import { t } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { Facts } from '../parts/layout.tsx';
import { formatBytes, formatTime } from '../wording.ts';

/** The phone's serial or, where the description cannot be read, the file's name. */
export function ownerOf({ description, path }: Backup): string {
  return description?.serial ?? path.replace(/^.*[/\\]/, '');
}

export function contentsOf({ description }: Backup): string {
  if (!description) return t('Unknown');
  return description.scope === 'home' ? t('Home folder only') : t('Files, apps and settings');
}

export function BackupFacts({ backup }: { backup: Backup }): ReactNode {
  return (
    <Facts
      of={{
        [t('Phone')]: ownerOf(backup),
        [t('Model')]: backup.description && describeModel(backup.description),
        [t('Date')]: formatTime(backup.madeAt),
        [t('Size')]: formatBytes(backup.size),
        [t('Contents')]: contentsOf(backup),
        [t('File')]: backup.path,
      }}
    />
  );
}
