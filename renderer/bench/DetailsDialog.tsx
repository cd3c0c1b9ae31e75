import { Eraser, ScanBarcode } from 'lucide-react';
import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { JobView } from '../../core/job/job.ts';
import { CertificateButton } from '../history/CertificateButton.tsx';
import { t } from '../i18n.ts';
import { canInstall } from '../install/status.ts';
import { describeModel } from '../models.ts';
import { Checklist } from '../parts/Checklist.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { JobStory, Outcome, SupportBundle } from '../parts/JobStory.tsx';
import { Facts, Part } from '../parts/layout.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { isFree, statusOf } from '../status.ts';
import { formatPercent, MODE_WORDS, nameOf } from '../wording.ts';
import { describeVersion } from '../versions.ts';
import type { BenchActions } from './commands.ts';

const LOG_POLL_MS = 700;

interface Props {
  readonly opened: PhoneCard;
  readonly actions: BenchActions;
  readonly onClose: () => void;
}

export function DetailsDialog({ opened, actions, onClose }: Props): ReactNode {
  const card: PhoneCard = useLive('phones').find(({ id }) => id === opened.id) ?? {
    ...opened,
    state: 'absent',
  };
  const footer = (
    <>
      <SupportBundle serial={card.serial} />
      <button onClick={() => actions.open({ dialog: 'fields', phones: [card] })}>
        <ScanBarcode /> {t('Fields')}
      </button>
      {card.job && <CertificateButton record={card.job.record} />}
      <button
        disabled={!isFree(card) && !canInstall(card)}
        onClick={() => actions.open({ dialog: 'install', phones: [card] })}
      >
        {t('Install a system')}
      </button>
      <button disabled={!isFree(card)} onClick={() => actions.open({ dialog: 'reset', phones: [card] })}>
        <Eraser /> {t('Wipe this phone')}
      </button>
    </>
  );
  return (
    <Dialog wide title={nameOf(card)} footer={footer} onClose={onClose}>
      <Outcome {...statusOf(card)} />
      <div className="inline-facts">
        <Facts
          of={{
            [t('Model')]: describeModel(card),
            [t('Mode')]: MODE_WORDS[card.state],
            [t('Battery')]: card.battery !== null && formatPercent(card.battery),
            [t('Channel')]: card.channel,
            [t('Version')]:
              card.build !== null && describeVersion({ ...card, build: card.build, name: card.buildName }),
            [t('Serial')]: card.serial,
            [t('USB port')]: card.port,
          }}
        />
      </div>
      {card.job && <LiveJob id={card.id} job={card.job} />}
    </Dialog>
  );
}

function LiveJob({ id, job: { record, timeline, checks } }: { id: string; job: JobView }): ReactNode {
  const { data } = useQuery(
    'GET /phones/{serial}/log',
    { serial: id },
    record.endedAt ?? { everyMs: LOG_POLL_MS },
  );
  return (
    <>
      <JobStory record={record} timeline={timeline} log={data?.log ?? ''} />
      {checks.length > 0 && (
        <Part title={t('Checks')}>
          <Checklist checks={checks} />
        </Part>
      )}
    </>
  );
}
