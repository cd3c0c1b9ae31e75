import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { t } from '../i18n.ts';
import { Verdict } from '../parts/Verdict.tsx';
import { useLive } from '../station/live.ts';
import { type Group, GROUP_WORDS, GROUPS, isIn } from '../status.ts';

interface Props {
  readonly phones: readonly PhoneCard[];
  readonly chosen: Group | undefined;
  readonly onChoose: (group: Group | undefined) => void;
}

/** The bench at a glance. Each figure is also a filter. */
export function Summary({ phones, chosen, onChoose }: Props): ReactNode {
  const unseen = useLive('sightings').length;
  const counts = (Object.keys(GROUPS) as Group[]).map((group) => ({
    group,
    count: phones.filter((card) => isIn(group, card)).length + (group === 'attention' ? unseen : 0),
  }));
  return (
    <div className="summary" role="group" aria-label={t('Show only')}>
      {counts.map(({ group, count }) => (
        <button
          key={group}
          aria-pressed={group === chosen}
          data-none={count === 0}
          onClick={() => onChoose(group === chosen ? undefined : group)}
        >
          <strong>{count}</strong> <Verdict look={GROUPS[group][0]} word={GROUP_WORDS[group]} />
        </button>
      ))}
      <p className="unseen" role="status">
        {counts
          .flatMap(({ group, count }) => (count > 0 ? `${GROUP_WORDS[group]}: ${count}.` : []))
          .join(' ')}
      </p>
    </div>
  );
}
