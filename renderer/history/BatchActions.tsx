import { Award, Download, FileText } from 'lucide-react';
import type { ReactNode } from 'react';
import { language, t } from '../i18n.ts';
import { attempt } from '../station/action.ts';
import { save, send } from '../station/api.ts';
import { PrintButton } from './PrintButton.tsx';

export function BatchActions({ id }: { id: string }): ReactNode {
  return (
    <>
      <PrintButton
        title={t('Batch report')}
        label={t('Report of batch {id}', { id })}
        load={() => send('GET /batches/{id}/report', { id, language })}
      >
        <FileText /> {t('Report')}
      </PrintButton>
      <PrintButton
        title={t('Certificates')}
        label={t('Certificates of batch {id}', { id })}
        load={() => send('GET /batches/{id}/certificates', { id, language })}
      >
        <Award /> {t('Certificates')}
      </PrintButton>
      {(['xlsx', 'csv'] as const).map((format) => (
        <button
          key={format}
          aria-label={t('Export {format}', { format: format.toUpperCase() })}
          onClick={() => attempt(save('GET /history/export', { batch: id, format }))}
        >
          <Download /> {format.toUpperCase()}
        </button>
      ))}
    </>
  );
}
