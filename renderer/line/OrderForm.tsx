import { Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { LineOrder } from '../../core/order/line-order.ts';
import { type Order, usesServer, wipes } from '../../core/order/order.ts';
import { t } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { ConsentDialog } from '../parts/ConsentDialog.tsx';
import { Options, SelectField, Tick } from '../parts/fields.tsx';
import { Form } from '../parts/Form.tsx';
import { Panel } from '../parts/layout.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { ChannelPicker } from '../plan/ChannelPicker.tsx';
import { type RecoveryChoice, RecoveryOptions, StagingOptions, WITHOUT_WIPE } from '../plan/options.tsx';
import { useAction } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { describeOrder } from '../wording.ts';
import { type Allowed, AllowLists, describeReach, mayAllow } from './AllowLists.tsx';

const WORKS = {
  update: t('Update'),
  wipe: t('Wipe and update'),
  install: t('Install Ubuntu Touch'),
  'factory-reset': t('Wipe (factory reset)'),
  'production-reset': t('Wipe (production reset)'),
};
type Work = keyof typeof WORKS;

function orderOf(work: Work, channel: string | undefined, options: RecoveryChoice): Order {
  if (work === 'update') return { ...options, ...WITHOUT_WIPE, kind: 'update', channel };
  if (work === 'install') return { ...options, kind: 'install', channel };
  return work === 'wipe' ? { ...options, kind: 'update', channel, wipe: true } : { ...options, kind: work };
}

const FIELDS = [
  'kind',
  'channel',
  'wipe',
  'developerMode',
  'mtp',
  'adbOnlock',
  'password',
  'ignoreBattery',
  'fromRecovery',
];

/** The command line and the API can choose more, such as an exact build. */
export function fitsForm(order: Order): boolean {
  if (order.kind === 'install' && !wipes(order)) return false;
  return Object.entries(order).every(([key, value]) => value === false || FIELDS.includes(key));
}

/** It starts from the last order, so that a stopped line starts again with the same limits. */
export function OrderForm({ last }: { last: LineOrder | undefined }): ReactNode {
  const before = last?.order ?? { kind: 'update' };
  const { developerMode, mtp, adbOnlock, ignoreBattery, fromRecovery } = before;
  const [work, setWork] = useState<Work>(before.kind === 'update' && before.wipe ? 'wipe' : before.kind);
  const [channel, setChannel] = useState(usesServer(before) ? before.channel : undefined);
  const [options, setOptions] = useState<RecoveryChoice>({
    developerMode,
    mtp,
    adbOnlock,
    ignoreBattery,
    fromRecovery,
  });
  const [allowed, setAllowed] = useState<Allowed>({ ports: last?.ports ?? [], models: last?.models ?? [] });
  const [newBatch, setNewBatch] = useState(false);
  const [asking, setAsking] = useState(false);
  const { busy, problem, run } = useAction();
  const phones = useLive('phones');
  const order = orderOf(work, channel, options);
  const channels = useQuery('GET /channels', usesServer(order) ? {} : undefined);
  const change = (part: RecoveryChoice): void => setOptions({ ...options, ...part });
  const arm = (consent?: string): Promise<unknown> =>
    call('POST /line/arm', { recipe: { order, ...allowed }, newBatch, consent });
  const lacksChannels = usesServer(order) && !channels.data;
  const reached = phones.filter((card) => mayAllow(allowed, card));
  return (
    <Panel
      title={t('Task')}
      about={t('In one batch, each phone is done once, and phones of one model get the same version.')}
    >
      <Form onSubmit={() => (wipes(order) ? setAsking(true) : run(arm))}>
        <SelectField label={t('What to do')} value={work} onChange={setWork}>
          <Options of={WORKS} />
        </SelectField>
        <Answer query={channels} waiting={t("Reading the server's channels…")}>
          {(list) => <ChannelPicker channels={list} value={channel} onChange={setChannel} />}
        </Answer>
        <AllowLists allowed={allowed} onChange={setAllowed} />
        <details open={Boolean(before.password)}>
          <summary>{t('More options')}</summary>
          {before.password && (
            <p className="muted">{t('The line set a password last time. Type it again to keep it.')}</p>
          )}
          <RecoveryOptions order={order} onChange={change} />
          <StagingOptions order={order} onChange={change} />
        </details>
        <ProblemNote problem={problem} />
        <div className="row">
          <div className="grow">
            <Tick
              label={t('Begin a new batch')}
              hint={t('If this is off, the last batch with this task continues.')}
              value={newBatch}
              onChange={setNewBatch}
            />
          </div>
          <button className={wipes(order) ? 'danger' : 'primary'} disabled={busy || lacksChannels}>
            <Play /> {t('Start the line')}
          </button>
        </div>
      </Form>
      {asking && (
        <ConsentDialog
          title={t('Start the line: {order}', { order: describeOrder(order) })}
          lead={`${describeReach(allowed)} ${reached.length > 0 ? t('These phones are plugged in now:') : ''}`}
          verb={t('Start and wipe')}
          phones={reached}
          onConsent={arm}
          onClose={() => setAsking(false)}
        />
      )}
    </Panel>
  );
}
