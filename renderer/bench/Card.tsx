import { memo, type ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { seriesOf } from '../../core/plan/releases.ts';
import { CardRecord } from '../history/CardFields.tsx';
import { t } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { Verdict } from '../parts/Verdict.tsx';
import { isFree, statusOf } from '../status.ts';
import { nameOf } from '../wording.ts';
import type { BenchActions } from './commands.ts';
import { Battery, Track, unusualModeOf, Versions } from './facts.tsx';
import { figuresOf, JobBar } from './JobProgress.tsx';
import { PhoneActions, PhoneIcons } from './PhoneActions.tsx';

export interface PhoneProps {
  readonly card: PhoneCard;
  readonly selected: boolean;
  readonly actions: BenchActions;
}

export function Selector({ card, selected, actions }: PhoneProps): ReactNode {
  return (
    <input
      type="checkbox"
      aria-label={t('Select {name}', { name: nameOf(card) })}
      checked={selected}
      onChange={({ target }) => actions.select(card.id, target.checked)}
    />
  );
}

/** For a phone that has the last build of its release. */
export function UpgradeButton({ card, actions }: Omit<PhoneProps, 'selected'>): ReactNode {
  const channel = isFree(card) && card.offer?.target === null ? card.offer.newerRelease : null;
  return (
    channel && (
      <button
        className="inviting upgrade"
        onClick={() => actions.open({ dialog: 'plan', phones: [card], channel })}
      >
        {t('Upgrade to {release}', { release: seriesOf(channel) ?? channel })}
      </button>
    )
  );
}

export const Card = memo(function Card(props: PhoneProps): ReactNode {
  const { card, selected, actions } = props;
  const { look, word, detail, cause, effects, advice } = statusOf(card);
  const figures = advice ? [] : figuresOf(card);
  const about = [card.slot && card.serial, unusualModeOf(card)].filter(Boolean).join(' · ');
  return (
    <article
      className="card"
      data-look={look}
      data-selected={selected}
      aria-label={nameOf(card)}
      tabIndex={-1}
      data-serial={card.serial}
    >
      <div className="card-head">
        <Selector {...props} />
        <h2 title={nameOf(card)}>{card.slot ?? card.id}</h2>
        <div className="phone-actions">
          <PhoneIcons card={card} actions={actions} />
        </div>
        <p title={describeModel(card)}>
          {card.modelName ? (
            <>
              <span className="model">{card.modelName}</span> {card.model}
            </>
          ) : (
            card.model
          )}
        </p>
        {about && <p title={about}>{about}</p>}
      </div>
      <div className="block">
        <Verdict look={look} word={word} />
        <JobBar card={card} />
        {figures.length > 0 ? (
          <p className="figures">
            {figures.map((text, at) => (
              <span key={at}>{text}</span>
            ))}
          </p>
        ) : (
          detail && (
            <p className="detail" title={cause}>
              {detail}
            </p>
          )
        )}
        {effects && <p>{effects}</p>}
        {advice && <p className="advice">{advice}</p>}
      </div>
      <p className="card-track">
        <Versions card={card} />
        <Track card={card} />
        <Battery card={card} />
      </p>
      <CardRecord card={card} onFields={() => actions.open({ dialog: 'fields', phones: [card] })} />
      <UpgradeButton card={card} actions={actions} />
      <PhoneActions card={card} actions={actions} />
    </article>
  );
});
