import type { ReactNode } from 'react';
import type { FloorPhone, FloorStation } from '../../core/ledger/floor.ts';
import { STAGES } from '../../core/ledger/record.ts';
import { formatNumber, t } from '../i18n.ts';
import { Panel } from '../parts/layout.tsx';
import { Table } from '../parts/Table.tsx';
import { Verdict } from '../parts/Verdict.tsx';
import type { Status } from '../status.ts';
import { formatPercent, formatTime, describeStage } from '../wording.ts';

type Shown = Pick<Status, 'look' | 'word'>;

const STATES: Record<FloorStation['state'], Shown> = {
  online: { look: 'done', word: t('Online') },
  silent: { look: 'attention', word: t('Not answering') },
  stopped: { look: 'idle', word: t('Closed') },
};

function statusOf({ stage, needsPerson }: FloorPhone): Shown {
  if (needsPerson) return { look: 'attention', word: t('Needs a person') };
  if (stage === null) return { look: 'idle', word: t('No job') };
  // The other station may be a newer Slipway, with a stage that this one does not know.
  const known = STAGES.find((one) => one === stage);
  return { look: 'working', word: known ? describeStage(known) : stage };
}

export function StationPanel({ station, isOwn }: { station: FloorStation; isOwn: boolean }): ReactNode {
  const { name, state, heardAt, phones, passed, failed } = station;
  const heard = heardAt && t('Last heard: {time}', { time: formatTime(heardAt) });
  return (
    <Panel title={name} about={heard} actions={<Verdict {...STATES[state]} />}>
      <dl className="floor-figures">
        {Object.entries({
          [t('Passed')]: formatNumber(passed),
          [t('Failed')]: formatNumber(failed),
          [t('Yield')]: passed + failed > 0 ? formatPercent((100 * passed) / (passed + failed)) : '–',
        }).map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <Table
        label={t('Phones')}
        none={state === 'online' ? t('No phone is attached.') : undefined}
        rows={phones.map((phone, at) => ({ ...phone, at }))}
        keyOf={({ at }) => at}
        columns={{
          [t('Slot')]: ({ slot }) => slot,
          [t('Phone')]: ({ serial }) => serial,
          // What a silent station last said may no longer be so.
          [t('State')]: (phone) => (
            <Verdict {...(state === 'online' ? statusOf(phone) : { look: 'idle', word: t('Unknown') })} />
          ),
        }}
      />
      <div className="row">
        <a className="grow" href={`#history?${new URLSearchParams({ station: name })}`}>
          {t('Show its jobs')}
        </a>
        {isOwn && <span className="muted">{t('This station')}</span>}
      </div>
    </Panel>
  );
}
