import { type ReactNode, useState } from 'react';
import type { InstallPreview } from '../../core/install/preview.ts';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { type InstallOrder, wipes } from '../../core/order/order.ts';
import { otherSystemOf, UBUNTU_TOUCH } from '../../core/order/kinds.ts';
import { textOf } from '../../core/text/worded.ts';
import { BackupFirst, NO_BACKUP } from '../backups/BackupOptions.tsx';
import { t, tn, translated } from '../i18n.ts';
import { BuildField } from '../images/BuildField.tsx';
import { Answer } from '../parts/Answer.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { Options, SelectField, Tick } from '../parts/fields.tsx';
import { ChannelPicker } from '../plan/ChannelPicker.tsx';
import { LeftOut } from '../start/PhoneLists.tsx';
import { requestFor, useProposal } from '../start/proposal.ts';
import { StartDialog } from '../start/StartDialog.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { isFree } from '../status.ts';
import { nameOf } from '../wording.ts';
import { InstallChoices, missingFiles } from './InstallChoices.tsx';
import { InstallReport } from './InstallReport.tsx';
import { SystemField } from './SystemField.tsx';
import { canInstall } from './status.ts';

interface Props {
  readonly card: PhoneCard;
  readonly initial?: InstallOrder;
  readonly onClose: () => void;
}

/** Leads to a first install: the recipe's notes, the release, its options, and consent. */
export function InstallGuide({ card, initial = { kind: 'install' }, onClose }: Props): ReactNode {
  const [order, setOrder] = useState<InstallOrder>({ ...initial, files: undefined });
  /** The model and the system whose notes were read. */
  const [readFor, setReadFor] = useState<string>();
  const [withAlike, setWithAlike] = useState(false);
  /** The phones that the consent names. Any that come later are not among them. */
  const [asking, setAsking] = useState<readonly PhoneCard[]>();
  const change = (part: Partial<InstallOrder>): void => setOrder({ ...order, ...part });
  const [paths, setPaths] = useState<Readonly<Record<string, string>>>({});
  /** The last plan that could be made. The choices stay on the screen while one of them cannot be followed. */
  const [lastPlan, setLastPlan] = useState<InstallPreview>();
  const files = missingFiles(lastPlan).flatMap(({ name }) => paths[name]?.trim() || []);
  const whole = { ...order, files: files.length > 0 ? files : undefined };
  // A code that is typed a letter at a time does not change the steps.
  const query = useQuery('POST /install/plan', {
    serial: card.id,
    order: { ...whole, ...NO_BACKUP, unlockCode: order.unlockCode && '0' },
  });
  const preview = query.data;
  if (preview && preview !== lastPlan) setLastPlan(preview);
  const system = otherSystemOf(order) ?? UBUNTU_TOUCH;
  const channel = order.channel ?? lastPlan?.channel ?? undefined;
  const channels = useQuery('GET /channels', {
    device: lastPlan?.device ?? order.device ?? card.model ?? undefined,
  });
  const needsModel = order.device !== undefined || query.problem?.code === 'unknown-device';
  // A model may have other systems, and no Ubuntu Touch.
  const lacksPlan = !lastPlan && query.problem?.code === 'unsupported-recipe';
  const recipes = useQuery('GET /recipes', needsModel || lacksPlan ? {} : undefined);
  const recipe = lastPlan ?? recipes.data?.find(({ device }) => device === (order.device ?? card.model));
  const modelOf = ({ modelName, model }: PhoneCard): string | null => modelName ?? model;
  const others = useLive('phones').filter(
    (other) => other.id !== card.id && canInstall(other) && modelOf(other) === modelOf(card),
  );
  // A code is for one phone, and so is a person's word for an unknown name.
  const alike = order.unlockCode || order.device || order.backup ? [] : others;

  const hasRead = preview !== undefined && readFor === subjectOf(preview);
  const lacking = preview && whatIsLacking(preview, files.length, hasRead);
  const chosen = { ...whole, channel: preview?.channel ?? undefined };
  // It binds the phone from the start. The guide has its own plan, so the order matters only for the question.
  const proposal = useProposal(asking ? requestFor(asking, chosen) : requestFor([card], initial));
  const footer = (
    <>
      <p className="grow muted">{lacking}</p>
      <button onClick={onClose}>{t('Cancel')}</button>
      <button
        className="danger"
        disabled={!preview || query.loading || lacking !== undefined}
        onClick={() => setAsking([card, ...(withAlike ? alike : [])])}
      >
        {t('Erase and install…')}
      </button>
    </>
  );
  return (
    <>
      <Dialog
        wide
        title={t('Install {system} on {whom}', { system, whom: nameOf(card) })}
        footer={footer}
        onClose={onClose}
      >
        <div className="plan install-guide">
          <div className="stack">
            {needsModel && recipes.data && (
              <SelectField
                label={t('Model')}
                hint={t("Choose it only if you are sure. Another model's firmware can break the phone.")}
                value={order.device ?? ''}
                onChange={(device) => setOrder({ kind: 'install', device: device || undefined })}
              >
                <Options
                  of={{
                    '': t('Choose…'),
                    ...Object.fromEntries(
                      recipes.data
                        .filter(({ supported }) => supported)
                        .map(({ device, name }) => [device, `${name} (${device})`]),
                    ),
                  }}
                />
              </SelectField>
            )}
            {recipe && (
              <SystemField
                systems={recipe.otherSystems}
                value={otherSystemOf(order)}
                onChange={(os) => setOrder({ kind: 'install', device: order.device, os })}
              />
            )}
            {system === UBUNTU_TOUCH && Boolean(channels.data?.length) && (
              <ChannelPicker
                channels={channels.data ?? []}
                value={channel}
                onChange={(channel) => change({ channel, revision: undefined })}
              />
            )}
            {system === UBUNTU_TOUCH && lastPlan && channel && (
              <BuildField
                channel={channel}
                device={lastPlan.device}
                value={order.revision}
                onChange={(revision) => change({ revision })}
              />
            )}
            {(lastPlan || order.wipe === false) && (
              <InstallChoices
                order={order}
                preview={lastPlan}
                onChange={change}
                paths={paths}
                onPath={(name, path) => setPaths({ ...paths, [name]: path })}
              />
            )}
            {isFree(card) && <BackupFirst order={order} onChange={change} />}
            {preview && alike.length > 0 && (
              <Tick
                label={tn(
                  alike.length,
                  'Also install on {count} other phone of this model',
                  'Also install on {count} other phones of this model',
                )}
                value={withAlike}
                onChange={setWithAlike}
              />
            )}
          </div>
          <div className="stack" aria-busy={query.loading}>
            <LeftOut phones={proposal.data?.skipped ?? []} />
            <Answer query={query} waiting={t('Reading the phone and its recipe…')}>
              {(data) => (
                <InstallReport
                  preview={data}
                  hasRead={hasRead}
                  onRead={(on) => setReadFor(on ? subjectOf(data) : undefined)}
                  acceptsTerms={order.acceptTerms ?? false}
                  onAccept={(acceptTerms) => change({ acceptTerms })}
                />
              )}
            </Answer>
          </div>
        </div>
      </Dialog>
      {asking && (
        <StartDialog
          title={tn(asking.length, 'Erase {count} phone', 'Erase {count} phones')}
          lead={
            wipes(order)
              ? t('These phones are erased. {system} replaces their system:', { system })
              : t(
                  '{system} replaces the system of these phones. Their data may be lost, even with no wipe:',
                  { system },
                )
          }
          verb={t('Erase and install')}
          order={chosen}
          proposal={proposal}
          onStarted={onClose}
          onClose={() => setAsking(undefined)}
        />
      )}
    </>
  );
}

function subjectOf({ device, system }: InstallPreview): string {
  return `${device} ${system}`;
}

function whatIsLacking(preview: InstallPreview, filesGiven: number, hasRead: boolean): string | undefined {
  const problem = preview.checks.find((check) => check.problem)?.problem;
  if (problem?.code === 'usage') return translated(textOf(problem, 'message'));
  if (problem) return t('The install cannot start. {reason}', { reason: translated(problem.title) });
  if (missingFiles(preview).length > filesGiven) return t('Choose the file that you downloaded.');
  return preview.notes.length > 0 && !hasRead
    ? t('Read the notes first, and tick the box below them.')
    : undefined;
}
