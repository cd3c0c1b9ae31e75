import { type ReactNode, useState } from 'react';
import type { ImageReport, TreeReport } from '../../core/inspect/tree-report.ts';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { UpdateOrder } from '../../core/order/order.ts';
import { t } from '../i18n.ts';
import { SelectField } from '../parts/fields.tsx';
import { Panel } from '../parts/layout.tsx';
import { Table } from '../parts/Table.tsx';
import { Verdict } from '../parts/Verdict.tsx';
import { PlanDialog } from '../plan/PlanDialog.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { isFree, type Status } from '../status.ts';
import { formatBytes, formatPercent, notesOf } from '../wording.ts';
import { ImageDialog } from './ImageDialog.tsx';
import { PhoneField } from './PhoneField.tsx';

const STATES: Record<ImageReport['state'], Pick<Status, 'look' | 'word'>> = {
  sound: { look: 'done', word: t('Valid') },
  broken: { look: 'failed', word: t('Damaged') },
  absent: { look: 'idle', word: t('Missing') },
};

export function Builds({ tree, isServer }: { tree: TreeReport; isServer: boolean }): ReactNode {
  const free = useLive('phones').filter(isFree);
  const [serial, setSerial] = useState<string>();
  const [inspected, setInspected] = useState<ImageReport>();
  const [planned, setPlanned] = useState<{ phones: PhoneCard[]; initial: UpdateOrder }>();
  const tracks = tree.channels.flatMap(({ name, devices }) =>
    devices.map((device) => ({
      ...device,
      channel: name,
      label: t('{channel} for {model}', { channel: name, model: device.device }),
    })),
  );
  const [label, setLabel] = useState(
    (
      tracks.find(({ device, channel }) =>
        free.some((card) => card.model === device && card.channel === channel),
      ) ??
      tracks.find(({ device }) => free.some(({ model }) => model === device)) ??
      tracks[0]
    )?.label,
  );
  const track = tracks.find((track) => track.label === label);
  if (!track) return <Panel title={t('Builds')} about={t('The folder has no channel with builds.')} />;

  const fitting = free.filter(({ model }) => model === track.device);
  const phone = fitting.find((card) => card.id === serial);
  const plan = async (card: PhoneCard, revision: number): Promise<void> => {
    // A build that was published a moment ago is not yet in the index that the station remembers.
    await call('POST /refresh', {});
    setPlanned({ phones: [card], initial: { kind: 'update', channel: track.channel, revision } });
  };
  const actions = (image: ImageReport): ReactNode => (
    <>
      <button className="quiet" disabled={image.state === 'absent'} onClick={() => setInspected(image)}>
        {t('Inspect')}
      </button>
      <button
        className="inviting"
        aria-label={t('Install build {build}', { build: String(image.version) })}
        disabled={!isServer || !phone || image.state !== 'sound'}
        onClick={() => phone && attempt(plan(phone, image.version))}
      >
        {t('Install')}
      </button>
    </>
  );
  return (
    <Panel title={t('Builds')} about={!isServer && t('To install one, trust the root key first.')}>
      <div className="row">
        <SelectField label={t('Channel and model')} value={track.label} onChange={setLabel}>
          {tracks.map(({ label }) => (
            <option key={label}>{label}</option>
          ))}
        </SelectField>
        <PhoneField
          label={t('Install on')}
          phones={fitting}
          value={phone}
          none={t('No free {model} is plugged in', { model: track.device })}
          onChange={setSerial}
        />
      </div>
      <Table
        label={t('Builds')}
        none={t('This channel has no builds.')}
        rows={track.images.toSorted(
          (a, b) => b.version - a.version || Number(b.type === 'full') - Number(a.type === 'full'),
        )}
        keyOf={(image) => track.images.indexOf(image)}
        columns={{
          [t('Build')]: ({ version }) => <strong>{version}</strong>,
          [t('Image')]: ({ base }) =>
            base === undefined ? t('Full image') : t('Delta from build {build}', { build: String(base) }),
          [t('Size')]: ({ size }) => formatBytes(size),
          [t('Release notes')]: notesOf,
          [t('Released to')]: ({ phasedPercentage }) =>
            phasedPercentage === 0 ? t('Withdrawn') : formatPercent(phasedPercentage),
          [t('State')]: ({ state }) => <Verdict {...STATES[state]} />,
          actions,
        }}
      />
      {inspected && (
        <ImageDialog folder={tree.path} image={inspected} onClose={() => setInspected(undefined)} />
      )}
      {planned && <PlanDialog {...planned} onClose={() => setPlanned(undefined)} />}
    </Panel>
  );
}
