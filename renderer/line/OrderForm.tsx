import { Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { LineOrder } from '../../core/line/line-order.ts';
import { describeOrder, type Order, wipes } from '../../core/order/order.ts';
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
import { type Allowed, AllowLists, describeReach, mayAllow } from './AllowLists.tsx';

const WORKS = {
  update: 'Update',
  wipe: 'Wipe and update',
  'factory-reset': 'Factory reset',
  'production-reset': 'Production reset',
};
type Work = keyof typeof WORKS;

function orderOf(work: Work, channel: string | undefined, options: RecoveryChoice): Order {
  if (work === 'update') return { ...options, ...WITHOUT_WIPE, kind: 'update', channel };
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
  return Object.entries(order).every(([key, value]) => value === false || FIELDS.includes(key));
}

/** It starts from the last recipe, so that a stopped line is armed again with the same limits. */
export function OrderForm({ last }: { last: LineOrder | undefined }): ReactNode {
  const before = last?.order ?? { kind: 'update' };
  const { developerMode, mtp, adbOnlock, ignoreBattery, fromRecovery } = before;
  const [work, setWork] = useState<Work>(before.kind === 'update' && before.wipe ? 'wipe' : before.kind);
  const [channel, setChannel] = useState(before.kind === 'update' ? before.channel : undefined);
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
  const channels = useQuery('GET /channels', order.kind === 'update' ? {} : undefined);
  const change = (part: RecoveryChoice): void => setOptions({ ...options, ...part });
  const arm = (consent?: string): Promise<unknown> =>
    call('POST /line/arm', { recipe: { order, ...allowed }, newBatch, consent });
  const lacksChannels = order.kind === 'update' && !channels.data;
  const reached = phones.filter((card) => mayAllow(allowed, card));
  return (
    <Panel title="Recipe" about="A batch keeps to one build for each model, and does each phone once.">
      <Form onSubmit={() => (wipes(order) ? setAsking(true) : run(arm))}>
        <SelectField label="What to do" value={work} onChange={setWork}>
          <Options of={WORKS} />
        </SelectField>
        <Answer query={channels} waiting="Reading the server's channels…">
          {(list) => <ChannelPicker channels={list} value={channel} onChange={setChannel} />}
        </Answer>
        <AllowLists allowed={allowed} onChange={setAllowed} />
        <details open={Boolean(before.password)}>
          <summary>Recovery options</summary>
          {before.password && (
            <p className="muted">The last recipe set a password. Type it again to keep it.</p>
          )}
          <RecoveryOptions order={order} onChange={change} />
          <StagingOptions order={order} onChange={change} />
        </details>
        <ProblemNote problem={problem} />
        <div className="row">
          <div className="grow">
            <Tick
              label="Begin a new batch"
              hint="Otherwise this recipe's last batch goes on."
              value={newBatch}
              onChange={setNewBatch}
            />
          </div>
          <button className={wipes(order) ? 'danger' : 'primary'} disabled={busy || lacksChannels}>
            <Play /> Arm the line
          </button>
        </div>
      </Form>
      {asking && (
        <ConsentDialog
          title={`Arm the line: ${describeOrder(order)}`}
          lead={`Until it is stopped, the line wipes ${describeReach(allowed)}, without asking again.${reached.length > 0 ? ' Attached now:' : ''}`}
          verb="Arm and wipe"
          phones={reached}
          onConsent={arm}
          onClose={() => setAsking(false)}
        />
      )}
    </Panel>
  );
}
