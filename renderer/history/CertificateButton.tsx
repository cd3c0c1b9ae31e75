import { Award } from 'lucide-react';
import type { ReactNode } from 'react';
import type { JobRecord } from '../../core/ledger/record.ts';
import { language, t } from '../i18n.ts';
import { send } from '../station/api.ts';
import { PrintButton } from './PrintButton.tsx';

/** Nothing while the job runs. */
export function CertificateButton({
  record: { id, serial, outcome },
  className,
}: {
  record: JobRecord;
  className?: string;
}): ReactNode {
  return (
    outcome !== null && (
      <PrintButton
        className={className}
        title={t('Certificate')}
        label={t('Certificate for {serial}', { serial })}
        load={() => send('GET /history/{id}/certificate', { id, language })}
      >
        <Award /> {t('Certificate')}
      </PrintButton>
    )
  );
}
