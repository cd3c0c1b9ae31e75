import type { ReactNode } from 'react';
import type { KeyringSummary } from '../../core/trust/chain.ts';
import { formatFingerprint, formatTime } from '../wording.ts';
import { Table } from './Table.tsx';

export function Keyrings({
  keyrings,
}: {
  keyrings: readonly Pick<KeyringSummary, 'type' | 'fingerprints' | 'expires'>[];
}): ReactNode {
  return (
    <Table
      label="Keyrings"
      rows={keyrings}
      keyOf={(keyring) => keyrings.indexOf(keyring)}
      columns={{
        Keyring: ({ type }) => type,
        Fingerprint: ({ fingerprints }) =>
          fingerprints.map((hex) => <code key={hex}>{formatFingerprint(hex)}</code>),
        Expires: ({ expires }) => (expires ? formatTime(expires) : 'Never'),
      }}
    />
  );
}
