import type { ReactNode } from 'react';
import { STAGES } from '../../core/ledger/record.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import { Dialog } from '../parts/Dialog.tsx';
import { JobStory, Outcome, SupportBundle } from '../parts/JobStory.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { statusOfRecord } from '../status.ts';
import { nameOf } from '../wording.ts';

export function RecordDialog({ opened, onClose }: { opened: JobRecord; onClose: () => void }): ReactNode {
  const { data, problem } = useQuery('GET /history/{id}', { id: opened.id }, useLive('revision'));
  const { record, log } = data ?? { record: opened, log: '' };
  const timeline = STAGES.flatMap((stage) => {
    const seconds = record.stageSeconds[stage];
    return seconds === undefined ? [] : { stage, seconds };
  });
  return (
    <Dialog wide title={nameOf(record)} footer={<SupportBundle serial={record.serial} />} onClose={onClose}>
      <ProblemNote problem={problem} />
      <Outcome {...statusOfRecord(record)} />
      <JobStory record={record} timeline={timeline} log={log} />
    </Dialog>
  );
}
