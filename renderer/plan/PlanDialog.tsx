import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { needsConsent, type UpdateOrder } from '../../core/order/order.ts';
import { compareReleases } from '../../core/plan/releases.ts';
import type { ProposedPhone } from '../../core/proposal/view.ts';
import { textOf } from '../../core/text/worded.ts';
import { NO_BACKUP } from '../backups/BackupOptions.tsx';
import { t, tn, translated } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { Answer } from '../parts/Answer.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { SelectField } from '../parts/fields.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { LeftOut, PhoneWarnings } from '../start/PhoneLists.tsx';
import { requestFor, useProposal } from '../start/proposal.ts';
import { PartialStart, StartDialog } from '../start/StartDialog.tsx';
import { useAction } from '../station/action.ts';
import { useQuery } from '../station/query.ts';
import { isFree } from '../status.ts';
import { describeChannel } from '../versions.ts';
import { nameOf } from '../wording.ts';
import { ModelDialog } from './ModelDialog.tsx';
import { PlanChoices } from './PlanChoices.tsx';
import { PlanReport } from './PlanReport.tsx';
import { Targets } from './Targets.tsx';

interface Props {
  readonly phones: readonly PhoneCard[];
  readonly initial?: UpdateOrder;
  readonly onClose: () => void;
}

function isDowngrade({ channel, revision }: UpdateOrder, phone: PhoneCard): boolean {
  if (channel && channel !== phone.channel) return compareReleases(channel, phone.channel ?? undefined) < 0;
  return revision !== undefined && revision < (phone.build ?? 0);
}

/** A backup that was ticked for a downgrade stays once a person has filled in its fields. */
function isAboutBackup(part: Partial<UpdateOrder>): boolean {
  return 'backupFolder' in part || 'passphrase' in part;
}

/** One order for some phones, with what it would do to any one of them. */
export function PlanDialog({ phones, initial = { kind: 'update' }, onClose }: Props): ReactNode {
  const guess = phones.length === 1 && phones[0]?.offer?.suggested ? phones[0].offer.channel : undefined;
  const [chosen, setChosen] = useState<UpdateOrder>({ ...initial, channel: initial.channel ?? guess });
  const goesBack = phones.some((phone) => isDowngrade(chosen, phone));
  const order = { ...chosen, backup: chosen.backup ?? (goesBack || undefined) };
  const [id, setId] = useState((phones.find(isFree) ?? phones[0])?.id ?? '');
  const [asking, setAsking] = useState<'model' | 'wipe'>();
  const { busy, problem, run } = useAction();
  const named = useModelNames();
  const card = phones.find((phone) => phone.id === id);
  // What is typed a letter at a time does not change the path, so it is not asked about.
  const typed = { password: undefined, ...NO_BACKUP };
  const preview = useQuery('POST /plan', card && { serial: id, order: { ...order, ...typed } });
  const proposal = useProposal(requestFor(phones, order));
  const finish = (): void => {
    onClose();
    location.hash = 'bench';
  };
  if (!card) return null;
  if (proposal.partial) return <PartialStart started={proposal.partial} onClose={finish} />;

  const alone = phones.length === 1;
  const whom = alone ? nameOf(card) : tn(phones.length, '{count} phone', '{count} phones');
  const failure = preview.data?.checks.find(({ status }) => status === 'fail');
  const hasWork = preview.data && (preview.data.plan.target !== null || order.wipe);
  // With several phones, one that cannot go fails by itself and does not hold back the rest.
  const lacksChannel = !order.channel && phones.some(({ offer }) => offer?.suggested);
  const blocked =
    lacksChannel ||
    !proposal.data?.phones.length ||
    (alone && (preview.loading || !hasWork || failure !== undefined));
  const ownModel = preview.data?.ownModel;
  const start = async (): Promise<void> => void ((await proposal.start()) && finish());
  const goOn = (): void => (needsConsent(order) ? setAsking('wipe') : run(start));
  const isInPlan = (phone: ProposedPhone, warning: string): boolean => {
    const { warnings = [], checks = [] } = preview.data ?? {};
    const said = [...warnings, ...checks.map(({ detail }) => detail), preview.problem?.message];
    return phone.id === id && said.some((text) => text && warning.includes(text));
  };
  const stopAsking = (question: typeof asking) => () =>
    setAsking((now) => (now === question ? undefined : now));
  const footer = (
    <>
      <ProblemNote problem={problem ?? (preview.problem ? undefined : proposal.problem)} />
      <p className="grow muted">
        {lacksChannel
          ? t('Choose a release. A phone here does not say which one it uses.')
          : failure &&
            t('The update cannot start. {reason}', {
              reason: translated(failure.problem?.title ?? textOf(failure, 'detail')),
            })}
      </p>
      <button onClick={onClose}>{t('Cancel')}</button>
      <button
        className={order.wipe ? 'danger' : 'primary'}
        disabled={blocked || busy}
        onClick={() => (ownModel ? setAsking('model') : goOn())}
      >
        {order.wipe ? t('Wipe and install…') : order.noApply ? t('Copy') : t('Install')}
      </button>
    </>
  );
  return (
    <>
      <Dialog wide title={t('Options for {whom}', { whom })} footer={footer} onClose={onClose}>
        <div className="plan">
          <div className="stack">
            <PlanChoices
              order={order}
              models={[...new Set(phones.flatMap(({ model }) => model ?? []))]}
              targets={!alone && proposal.data && <Targets phones={proposal.data.phones} />}
              ownChannel={
                order.upgrade
                  ? t('The next release')
                  : alone
                    ? card.channel
                      ? t('Keep: {channel}', { channel: describeChannel(card.channel) })
                      : undefined
                    : t('Keep the channel of each phone')
              }
              mayChangeModel={alone}
              images={preview.data?.images ?? []}
              onChange={(part) =>
                setChosen({ ...chosen, ...(isAboutBackup(part) && { backup: true }), ...part })
              }
            />
          </div>
          <div className="stack" aria-busy={preview.loading}>
            <LeftOut phones={proposal.data?.skipped ?? []} />
            <PhoneWarnings phones={proposal.data?.phones ?? []} isShownElsewhere={isInPlan} />
            {!alone && (
              <SelectField label={t('Show the plan for')} value={id} onChange={setId}>
                {phones.filter(isFree).map((phone) => (
                  <option key={phone.id} value={phone.id}>
                    {nameOf(phone)}
                  </option>
                ))}
              </SelectField>
            )}
            <Answer query={preview} waiting={t('Reading the phone and the server…')}>
              {(data) => <PlanReport preview={data} />}
            </Answer>
          </div>
        </div>
      </Dialog>
      {asking === 'model' && ownModel && (
        <ModelDialog
          own={named(ownModel)}
          other={named(preview.data?.device ?? '')}
          onConfirm={goOn}
          onClose={stopAsking('model')}
        />
      )}
      {asking === 'wipe' && (
        <StartDialog
          title={t('Wipe {whom}', { whom })}
          lead={t('These phones are wiped, and the system is installed:')}
          verb={t('Wipe and install')}
          order={order}
          proposal={proposal}
          onStarted={finish}
          onClose={stopAsking('wipe')}
        />
      )}
    </>
  );
}
