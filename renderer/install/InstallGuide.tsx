import { type ReactNode, useState } from 'react';
import type { InstallPreview } from '../../core/install/preview.ts';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { type InstallOrder, wipes } from '../../core/order/order.ts';
import { t, tn, translated } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { Options, SelectField, Tick } from '../parts/fields.tsx';
import { ChannelPicker } from '../plan/ChannelPicker.tsx';
import { LeftOut } from '../start/PhoneLists.tsx';
import { requestFor, useProposal } from '../start/proposal.ts';
import { StartDialog } from '../start/StartDialog.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { nameOf } from '../wording.ts';
import { InstallChoices, missingFiles } from './InstallChoices.tsx';
import { InstallReport } from './InstallReport.tsx';
import { canInstall } from './status.ts';

interface Props {
  readonly card: PhoneCard;
  readonly initial?: InstallOrder;
  readonly onClose: () => void;
}

/** Leads to a first install: the recipe's notes, the release, its options, and consent. */
export function InstallGuide({ card, initial = { kind: 'install' }, onClose }: Props): ReactNode {
  const [order, setOrder] = useState(initial);
  /** The model whose notes were read. */
  const [readFor, setReadFor] = useState<string>();
  const [withAlike, setWithAlike] = useState(false);
  /** The phones that the consent names. Any that come later are not among them. */
  const [asking, setAsking] = useState<readonly PhoneCard[]>();
  const change = (part: Partial<InstallOrder>): void => setOrder({ ...order, ...part });
  // What is typed a letter at a time does not change the steps.
  const asked = { ...order, files: undefined, unlockCode: order.unlockCode && '0' };
  const query = useQuery('POST /install/plan', { serial: card.id, order: asked });
  const preview = query.data;
  const channels = useQuery('GET /channels', {
    device: preview?.device ?? order.device ?? card.model ?? undefined,
  });
  const needsModel = order.device !== undefined || query.problem?.code === 'unknown-device';
  const recipes = useQuery('GET /recipes', needsModel ? {} : undefined);
  const modelOf = ({ modelName, model }: PhoneCard): string | null => modelName ?? model;
  const others = useLive('phones').filter(
    (other) => other.id !== card.id && canInstall(other) && modelOf(other) === modelOf(card),
  );
  // A code is for one phone, and so is a person's word for an unknown name.
  const alike = order.unlockCode || order.device ? [] : others;

  const hasRead = readFor !== undefined && readFor === preview?.device;
  const lacking = preview && whatIsLacking(preview, order, hasRead);
  const chosen = { ...order, channel: preview?.channel };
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
        title={t('Install Ubuntu Touch on {whom}', { whom: nameOf(card) })}
        footer={footer}
        onClose={onClose}
      >
        <div className="plan install-guide">
          <div className="stack">
            {recipes.data && (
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
            {Boolean(channels.data?.length) && (
              <ChannelPicker
                channels={channels.data ?? []}
                value={order.channel ?? preview?.channel}
                onChange={(channel) => change({ channel })}
              />
            )}
            {preview && <InstallChoices order={order} preview={preview} onChange={change} />}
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
                  onRead={(on) => setReadFor(on ? data.device : undefined)}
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
              ? t('These phones are erased. Ubuntu Touch replaces their system:')
              : t(
                  'Ubuntu Touch replaces the system of these phones. Their data may be lost, even with no wipe:',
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

function whatIsLacking(
  preview: InstallPreview,
  { files }: InstallOrder,
  hasRead: boolean,
): string | undefined {
  const problem = preview.checks.find((check) => check.problem)?.problem;
  if (problem) return t('The install cannot start. {reason}', { reason: translated(problem.title) });
  if (missingFiles(preview).some((_, at) => !files?.[at])) return t('Choose the file that you downloaded.');
  return preview.notes.length > 0 && !hasRead
    ? t('Read the notes first, and tick the box below them.')
    : undefined;
}
