import { memo, type ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { t } from '../i18n.ts';
import { Verdict } from '../parts/Verdict.tsx';
import { isRunning, statusOf } from '../status.ts';
import { MODE_WORDS, nameOf } from '../wording.ts';
import type { BenchActions } from './commands.ts';
import { Battery, Builds, channelOf } from './facts.tsx';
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
      onChange={({ target }) => actions.select(card.serial, target.checked)}
    />
  );
}

export const Card = memo(function Card(props: PhoneProps): ReactNode {
  const { card, selected, actions } = props;
  const { look, word, detail, cause = detail, advice } = statusOf(card);
  const job = isRunning(card) ? card.job : null;
  const figures = job && !advice ? figuresOf(job) : [];
  const about = [card.slot && card.serial, card.model, MODE_WORDS[card.state]].filter(Boolean).join(' · ');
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
        <h2 title={nameOf(card)}>{card.slot ?? card.serial}</h2>
        <div className="phone-actions">
          <PhoneIcons card={card} actions={actions} />
        </div>
        <p title={about}>{about}</p>
      </div>
      <div className="block">
        <Verdict look={look} word={word} />
        {job && <JobBar job={job} />}
        {figures.length > 0 ? (
          <p className="figures">
            {figures.map((text, at) => (
              <span key={at}>{text}</span>
            ))}
          </p>
        ) : (
          <p className="detail" title={cause}>
            {detail}
          </p>
        )}
        {advice && <p className="advice">{advice}</p>}
      </div>
      <p className="card-track">
        <Builds card={card} />
        <span className="channel" title={channelOf(card)}>
          <bdi>{channelOf(card)}</bdi>
        </span>
        <Battery card={card} />
      </p>
      <PhoneActions card={card} actions={actions} />
    </article>
  );
});
