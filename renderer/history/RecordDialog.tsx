import { type ReactNode, useState } from 'react';
import { STAGES } from '../../core/ledger/record.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import { VouchDialog } from '../bench/VouchDialog.tsx';
import { t } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { Dialog } from '../parts/Dialog.tsx';
import { JobStory, Outcome, SupportBundle } from '../parts/JobStory.tsx';
import { Part } from '../parts/layout.tsx';
import { call } from '../station/api.ts';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { statusOfRecord } from '../results.ts';
import { nameOf } from '../wording.ts';
import { CertificateButton } from './CertificateButton.tsx';
import { FieldsForm } from './FieldsForm.tsx';

interface Props {
  readonly opened: JobRecord;
  readonly onRetry?: () => void;
  readonly onClose: () => void;
}

export function RecordDialog({ opened, onRetry, onClose }: Props): ReactNode {
  const { data, problem } = useQuery('GET /history/{id}', { id: opened.id }, useLive('revision'));
  const { record, log } = data ?? { record: opened, log: '' };
  const [vouching, setVouching] = useState(false);
  const footer = (
    <>
      <SupportBundle serial={record.serial} />
      <CertificateButton record={record} />
      {record.awaited && record.error && <button onClick={() => setVouching(true)}>{t('Confirm')}</button>}
      {onRetry && (
        <button className="primary" onClick={onRetry}>
          {t('Retry')}
        </button>
      )}
    </>
  );
  const timeline = STAGES.flatMap((stage) => {
    const seconds = record.stageSeconds[stage];
    return seconds === undefined ? [] : { stage, seconds };
  });
  return (
    <Dialog
      wide
      title={[nameOf(record), describeModel(record)].filter(Boolean).join(' · ')}
      footer={footer}
      onClose={onClose}
    >
      <ProblemNote problem={problem} />
      <Outcome {...statusOfRecord(record)} />
      <Part title={t('Fields')}>
        <FieldsForm
          fields={record.fields}
          onSet={(fields) => call('PUT /history/{id}/fields', { id: record.id, fields })}
        />
      </Part>
      <JobStory record={record} timeline={timeline} log={log} />
      {vouching && (
        <VouchDialog
          id={record.port ? `${record.serial}@${record.port}` : record.serial}
          record={record}
          onClose={() => setVouching(false)}
        />
      )}
    </Dialog>
  );
}
