import { Archive, Info, Pause, Play, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { usesServer } from '../../core/order/order.ts';
import { t } from '../i18n.ts';
import { canInstall } from '../install/status.ts';
import { IconButton } from '../parts/IconButton.tsx';
import { attempt } from '../station/action.ts';
import { canDismiss, canUpdate, canVouch, isFree, isRunning } from '../status.ts';
import { control, type BenchActions, update } from './commands.ts';

interface Props {
  readonly card: PhoneCard;
  readonly actions: BenchActions;
}

/** The one next step for a phone, then the other things that can be done to it. */
export function PhoneActions({ card, actions, children }: Props & { children?: ReactNode }): ReactNode {
  const { job } = card;
  const phones = [card];
  const guess = !job?.record.error && card.offer?.suggested && card.offer.channel;
  const running = isRunning(card) && !card.busyWith;
  const toggle = job?.paused ? 'resume' : 'pause';
  // A newer build may come out while a result is still on the card. A failed job is retried instead, if that can help.
  const onlyUpdateHelps = job && card.known.system === 'unknown' && !usesServer(job.record.order);
  const isOffered =
    canUpdate(card) &&
    card.chargeTo === null &&
    (!job?.record.error || onlyUpdateHelps) &&
    job?.record.outcome !== 'staged';
  const needsRescue =
    !isRunning(card) && !card.busyWith && (card.state === 'recovery' || card.state === 'bootloader');
  return (
    <div className="phone-actions">
      {running && job?.canPause && (
        <button onClick={() => attempt(control(toggle, phones))}>
          {job.paused ? <Play /> : <Pause />} {job.paused ? t('Resume') : t('Pause')}
        </button>
      )}
      {isOffered && (
        <button className="inviting" onClick={() => attempt(update(phones))}>
          {t('Update')}
        </button>
      )}
      {guess && isFree(card) && (
        <button className="inviting" onClick={() => actions.open({ dialog: 'plan', phones, channel: guess })}>
          {t('Install')}
        </button>
      )}
      {canInstall(card) && (
        <button className="inviting" onClick={() => actions.open({ dialog: 'install', phones })}>
          {t('Install Ubuntu Touch')}
        </button>
      )}
      {canVouch(card) && (
        <button onClick={() => actions.open({ dialog: 'vouch', phones })}>{t('Confirm')}</button>
      )}
      {job?.record.error && !card.busyWith && (
        <button onClick={() => actions.retry(phones)}>{t('Retry')}</button>
      )}
      {needsRescue && (
        <button onClick={() => actions.open({ dialog: 'rescue', phones })}>{t('Rescue')}</button>
      )}
      <span className="grow" />
      {running && (
        <button className="quiet" onClick={() => attempt(control('cancel', phones))}>
          {job?.canPause ? t('Cancel') : t('Stop watching')}
        </button>
      )}
      {isFree(card) && (
        <button className="quiet" onClick={() => actions.open({ dialog: 'plan', phones })}>
          {t('Options')}
        </button>
      )}
      {isFree(card) && !needsRescue && (
        <IconButton
          icon={Archive}
          label={t('Back up')}
          onClick={() => actions.open({ dialog: 'backup', phones })}
        />
      )}
      {isFree(card) && (
        <button className="quiet" onClick={() => actions.open({ dialog: 'reset', phones })}>
          {t('Wipe')}
        </button>
      )}
      {children}
    </div>
  );
}

export function PhoneIcons({ card, actions }: Props): ReactNode {
  const phones = [card];
  return (
    <>
      <IconButton
        icon={Info}
        label={t('Details')}
        onClick={() => actions.open({ dialog: 'details', phones })}
      />
      {canDismiss(card) && (
        <IconButton
          icon={X}
          label={card.known.unfinished ? t('Give up this job') : t('Hide result')}
          onClick={() => attempt(control('dismiss', phones))}
        />
      )}
    </>
  );
}
