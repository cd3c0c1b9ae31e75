import type { ReactNode } from 'react';
import type { KeyringSummary } from '../../core/trust/chain.ts';
import { t } from '../i18n.ts';
import { formatFingerprint, formatTime } from '../wording.ts';
import { Table } from './Table.tsx';

export function Keyrings({
  keyrings,
}: {
  keyrings: readonly Pick<KeyringSummary, 'type' | 'fingerprints' | 'expires'>[];
}): ReactNode {
  return (
    <Table
      label={t('Keyrings')}
      rows={keyrings}
      keyOf={(keyring) => keyrings.indexOf(keyring)}
      columns={{
        [t('Keyring')]: ({ type }) => type,
        [t('Fingerprint')]: ({ fingerprints }) =>
          fingerprints.map((hex) => <code key={hex}>{formatFingerprint(hex)}</code>),
        [t('Expires')]: ({ expires }) => (expires ? formatTime(expires) : t('Never')),
      }}
    />
  );
}
