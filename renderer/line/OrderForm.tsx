import { Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { BatchOutlook } from '../../core/line/batch-outlook.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import { needsConsent, type Order, usesServer, wipes } from '../../core/order/order.ts';
import { BackupFirst, NO_BACKUP } from '../backups/BackupOptions.tsx';
import { withHiddenSecrets } from '../../core/words/saved-order.ts';
import { locale, t } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { Answer } from '../parts/Answer.tsx';
import { Options, SelectField, Tick } from '../parts/fields.tsx';
import { Form } from '../parts/Form.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { Panel } from '../parts/layout.tsx';
import { ProblemNote, Warning } from '../parts/ProblemNote.tsx';
import { ChannelPicker } from '../plan/ChannelPicker.tsx';
import {
  type RecoveryChoice,
  RecoveryOptions,
  StagingOptions,
  WipeOptions,
  WITHOUT_WIPE,
} from '../plan/options.tsx';
import { ignoreSecondClick } from '../start/once.ts';
import {
  type SavedChoice,
  SavedOrderFields,
  SaveOrRemove,
  taskOf,
  useSavedOrders,
} from '../start/saved-orders.tsx';
import { Steps } from '../start/Steps.tsx';
import { useAction } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { type Allowed, AllowLists } from './AllowLists.tsx';
import { BatchOutlookNote } from './BatchOutlook.tsx';
import { LineConsent } from './LineConsent.tsx';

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
  // A line installs only on phones that run Android, which cannot be backed up.
  if (work === 'install') return { ...options, ...NO_BACKUP, kind: 'install', channel };
  if (work === 'wipe') return { ...options, kind: 'update', channel, wipe: true };
  const reset = { ...options, kind: work };
  delete reset.production;
  return reset;
}

function workOf(order: Order): Work {
  if (order.kind === 'update' && order.wipe) return 'wipe';
  return Object.hasOwn(WORKS, order.kind) ? (order.kind as Work) : 'update';
}

const FIELDS = [
  'kind',
  'channel',
  'wipe',
  'backup',
  'backupFolder',
  'passphrase',
  'erase',
  'bootTest',
  'production',
  'powerOff',
  'sshKeys',
  'wifi',
  'skipWizard',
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
  const { erase, powerOff, developerMode, mtp, adbOnlock, ignoreBattery, fromRecovery } = before;
  const [work, setWork] = useState(workOf(before));
  const [channel, setChannel] = useState(usesServer(before) ? before.channel : undefined);
  const [options, setOptions] = useState<RecoveryChoice>({
    backup: before.backup,
    backupFolder: before.backupFolder,
    // It is not stored, so the form asks for it again.
    passphrase: before.passphrase && '',
    erase,
    bootTest: before.bootTest,
    production: usesServer(before) ? before.production : undefined,
    powerOff,
    developerMode,
    sshKeys: before.sshKeys,
    wifi: before.wifi,
    skipWizard: before.skipWizard,
    mtp,
    adbOnlock,
    ignoreBattery,
    fromRecovery,
  });
  const [allowed, setAllowed] = useState<Allowed>({ ports: last?.ports ?? [], models: last?.models ?? [] });
  const [newBatch, setNewBatch] = useState(false);
  const [asking, setAsking] = useState<{ recipe: LineOrder; outlook: BatchOutlook }>();
  const [choice, setChoice] = useState<SavedChoice>({ name: '', secrets: {} });
  const savedOrders = useSavedOrders();
  const saved = savedOrders.find(({ name }) => name === choice.name);
  const { busy, problem, run } = useAction();
  const [phones, named] = [useLive('phones'), useModelNames()];
  const order = orderOf(work, channel, options);
  const channels = useQuery('GET /channels', {});
  const change = (part: RecoveryChoice): void => setOptions({ ...options, ...part });
  const lineOrder = saved ? taskOf(saved, choice) : { order, ...allowed };
  const destroys = needsConsent(saved?.order ?? order);
  const arm = (recipe: LineOrder, consent?: string): Promise<unknown> => {
    ignoreSecondClick();
    return call('POST /line/arm', { recipe, newBatch, consent });
  };
  const ask = async (recipe: LineOrder): Promise<void> => {
    await call('POST /line/check', { recipe });
    const outlook = await call('POST /line/outlook', { recipe, newBatch });
    if (destroys || outlook.doneAgainNow > 0) setAsking({ recipe, outlook });
    else await arm(recipe);
  };
  const lacksChannels = usesServer(order) && !channels.data;
  const chosen = usesServer(order) ? channels.data?.find(({ name }) => name === channel) : undefined;
  // A reset needs no image, so it also suits a model that the server does not have.
  const models = chosen?.devices ?? [
    ...(channels.data ?? []).flatMap(({ devices }) => devices),
    ...(usesServer(order) ? [] : phones.flatMap(({ model }) => model ?? [])),
  ];
  const lacking = chosen ? allowed.models.filter((model) => !chosen.devices.includes(model)) : [];
  return (
    <Panel
      title={t('Task')}
      actions={<SaveOrRemove task={{ order, ...allowed }} saved={saved} />}
      about={t('In one batch, each phone is done once, and phones of one model get the same version.')}
    >
      <Form onSubmit={() => lineOrder && run(() => ask(lineOrder))}>
        {savedOrders.length > 0 && (
          <SavedOrderFields orders={savedOrders} unchosen={t('None')} value={choice} onChange={setChoice} />
        )}
        {saved ? (
          <Steps order={withHiddenSecrets(saved)} />
        ) : (
          <>
            <SelectField label={t('What to do')} value={work} onChange={setWork}>
              <Options of={WORKS} />
            </SelectField>
            {usesServer(order) && (
              <Answer query={channels} waiting={t("Reading the server's channels…")}>
                {(list) => <ChannelPicker channels={list} value={channel} onChange={setChannel} />}
              </Answer>
            )}
            <AllowLists allowed={allowed} models={models} onChange={setAllowed} />
            {lacking.length > 0 && (
              <Warning>
                {t('This channel has no images for {models}. Choose another channel, or other models.', {
                  models: new Intl.ListFormat(locale).format(lacking.map(named)),
                })}
              </Warning>
            )}
            {work !== 'install' && <BackupFirst order={order} onChange={change} />}
            <details open={Boolean(before.password)}>
              <summary>{t('More options')}</summary>
              {before.password && (
                <p className="muted">{t('The line set a password last time. Type it again to keep it.')}</p>
              )}
              <WipeOptions order={order} onChange={change} />
              <RecoveryOptions order={order} onChange={change} />
              <StagingOptions order={order} onChange={change} />
            </details>
          </>
        )}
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
          <button
            className={destroys ? 'danger' : 'primary'}
            disabled={busy || (!saved && (lacksChannels || lacking.length > 0))}
          >
            <Play /> {t('Start the line')}
          </button>
        </div>
      </Form>
      {asking && destroys && (
        <LineConsent
          lineOrder={asking.recipe}
          outlook={asking.outlook}
          onConsent={(consent) => arm(asking.recipe, consent)}
          onClose={() => setAsking(undefined)}
        />
      )}
      {asking && !destroys && (
        <FormDialog
          title={t('Start the line')}
          verb={t('Start the line')}
          onSubmit={() => arm(asking.recipe)}
          onClose={() => setAsking(undefined)}
        >
          <BatchOutlookNote outlook={asking.outlook} />
        </FormDialog>
      )}
    </Panel>
  );
}
