import { Archive, FolderOpen, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Backup } from '../../core/backup/backups.ts';
import { t } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { Answer } from '../parts/Answer.tsx';
import { Empty } from '../parts/Empty.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Screen } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { Table } from '../parts/Table.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useQuery } from '../station/query.ts';
import { formatBytes, formatTime } from '../wording.ts';
import { BackupFacts, contentsOf, ownerOf } from './facts.tsx';
import { RestoreDialog } from './RestoreDialog.tsx';

const POLL_MS = 3000;

export function BackupsScreen(): ReactNode {
  const query = useQuery('GET /backups', {}, { everyMs: POLL_MS });
  const [deleting, setDeleting] = useState<Backup>();
  const [restoring, setRestoring] = useState<Partial<Backup>>();
  const folder = query.data?.folder;
  const columns = {
    [t('Phone')]: (backup: Backup) => (
      <>
        <strong>{ownerOf(backup)}</strong>
        {Object.entries(backup.description?.fields ?? {}).map(([name, value]) => (
          <small key={name}>
            {name}: {value}
          </small>
        ))}
      </>
    ),
    [t('Model')]: ({ description }: Backup) => description && describeModel(description),
    [t('Date')]: ({ madeAt }: Backup) => formatTime(madeAt),
    [t('Size')]: ({ size }: Backup) => formatBytes(size),
    [t('Contents')]: (backup: Backup) => (
      <>
        {contentsOf(backup)}
        {backup.encrypted && <small>{t('Protected by a passphrase')}</small>}
      </>
    ),
    actions: (backup: Backup) => (
      <>
        <button onClick={() => setRestoring(backup)}>{t('Restore')}</button>
        <IconButton
          icon={FolderOpen}
          label={t('Show in folder')}
          onClick={() => attempt(call('POST /backups/show', { path: backup.path }))}
        />
        <IconButton icon={Trash2} label={t('Delete the backup')} onClick={() => setDeleting(backup)} />
      </>
    ),
  };
  return (
    <Screen
      title={t('Backups')}
      actions={<button onClick={() => setRestoring({})}>{t('Restore another file')}</button>}
      about={folder && t('New backups are saved in {folder}. They stay until you delete them.', { folder })}
    >
      <Answer query={query}>
        {({ backups }) =>
          backups.length === 0 ? (
            <Empty icon={Archive} title={t('No backups yet')}>
              <p>
                {t('To make one, select a phone on the bench, and press "Back up selected".')}{' '}
                <a href="#bench">{t('Go to the bench')}</a>
              </p>
            </Empty>
          ) : (
            <div className="sheet">
              <Table label={t('Backups')} rows={backups} keyOf={({ path }) => path} columns={columns} />
            </div>
          )
        }
      </Answer>
      {restoring && (
        <RestoreDialog
          initial={{ kind: 'restore', file: restoring.path ?? '' }}
          serial={restoring.description?.serial}
          onClose={() => setRestoring(undefined)}
        />
      )}
      {deleting && (
        <FormDialog
          title={t('Delete this backup?')}
          verb={t('Delete the backup')}
          onSubmit={() => call('DELETE /backups', { path: deleting.path }).then(query.reload)}
          onClose={() => setDeleting(undefined)}
        >
          <Warning>{t("It may be the only copy of the owner's data. This cannot be undone.")}</Warning>
          <BackupFacts backup={deleting} />
        </FormDialog>
      )}
    </Screen>
  );
}
