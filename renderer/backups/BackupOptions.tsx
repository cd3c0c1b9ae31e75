import { type ReactNode, useState } from 'react';
import type { BackupChoice } from '../../core/order/order.ts';
import { PathField } from '../files/PathField.tsx';
import { t } from '../i18n.ts';
import { TextField, Tick } from '../parts/fields.tsx';
import { useQuery } from '../station/query.ts';

type Choice = Pick<BackupChoice, 'backupFolder' | 'passphrase'>;

interface Props<T> {
  readonly order: T;
  readonly onChange: (part: T) => void;
}

export const NO_BACKUP = { backup: false, backupFolder: undefined, passphrase: undefined };

/** For an order that changes a phone. */
export function BackupFirst({ order, onChange }: Props<Choice & { backup?: boolean }>): ReactNode {
  return (
    <>
      <Tick
        label={t('Back up the data first')}
        hint={t('If the backup is not complete, nothing else is done.')}
        value={order.backup}
        onChange={(on) => onChange(on ? { backup: true } : NO_BACKUP)}
      />
      {order.backup && <BackupOptions order={order} onChange={onChange} />}
    </>
  );
}

/** The passphrase is '' until it was typed twice, and the station refuses such an order. */
export function BackupOptions({ order, onChange }: Props<Choice>): ReactNode {
  const usualFolder = useQuery('GET /backups', {}).data?.folder;
  const { passphrase } = order;
  const [typed, setTyped] = useState({ first: passphrase ?? '', second: passphrase ?? '' });
  const type = (part: Partial<typeof typed>): void => {
    const { first, second } = { ...typed, ...part };
    setTyped({ first, second });
    onChange({ passphrase: first === second ? first : '' });
  };
  const secret = { type: 'password', autoComplete: 'new-password' };
  return (
    <>
      <PathField
        kind="folder"
        label={t('Folder for the backup')}
        placeholder={usualFolder}
        value={order.backupFolder ?? ''}
        onChange={(folder) => onChange({ backupFolder: folder || undefined })}
      />
      <Tick
        label={t('Protect it with a passphrase')}
        hint={t(
          "A backup holds all of the owner's private data. If the passphrase is lost, nobody can open it.",
        )}
        value={passphrase !== undefined}
        onChange={(on) => (on ? type({}) : onChange({ passphrase: undefined }))}
      />
      {passphrase !== undefined && (
        <>
          <TextField
            label={t('Passphrase')}
            {...secret}
            value={typed.first}
            onChange={(first) => type({ first })}
          />
          <TextField
            label={t('The same passphrase again')}
            hint={
              typed.second && typed.first !== typed.second ? t('The two are not the same yet.') : undefined
            }
            {...secret}
            value={typed.second}
            onChange={(second) => type({ second })}
          />
        </>
      )}
    </>
  );
}
