import { useVirtualizer } from '@tanstack/react-virtual';
import { memo, type ReactNode, useRef } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { t } from '../i18n.ts';
import { describeModel } from '../models.ts';
import { Headings } from '../parts/Table.tsx';
import { Verdict } from '../parts/Verdict.tsx';
import { isFree, statusOf } from '../status.ts';
import { nameOf, sentences } from '../wording.ts';
import { type PhoneProps, Selector, UpgradeButton } from './Card.tsx';
import type { BenchActions } from './commands.ts';
import { Battery, Track, unusualModeOf, Versions } from './facts.tsx';
import { figuresOf, JobBar } from './JobProgress.tsx';
import { PhoneActions, PhoneIcons } from './PhoneActions.tsx';

const HEADINGS = [
  'select',
  t('Phone'),
  t('Model'),
  t('Battery'),
  t('Version'),
  t('State'),
  t('Progress'),
  'actions',
];
/** As in table.css. The row of a failure may be higher. */
const ROW_HEIGHT = 44;

interface Props {
  readonly cards: readonly PhoneCard[];
  readonly selected: ReadonlySet<string>;
  readonly actions: BenchActions;
}

/** Only the rows in sight are drawn. */
export function PhoneTable({ cards, selected, actions }: Props): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  // eslint-disable-next-line react-hooks/incompatible-library -- The React Compiler is not used.
  const rows = useVirtualizer({
    count: cards.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 6,
  });
  const items = rows.getVirtualItems();
  return (
    <div ref={scroller} className="sheet phone-table">
      <table aria-label={t('Phones')} aria-rowcount={cards.length + 1}>
        <Headings of={HEADINGS} />
        <tbody>
          <tr aria-hidden style={{ height: items[0]?.start ?? 0 }} />
          {items.map(({ index }) => {
            const card = cards[index];
            return (
              card && (
                <Row
                  key={card.id}
                  at={index}
                  measure={rows.measureElement}
                  card={card}
                  selected={selected.has(card.id)}
                  actions={actions}
                />
              )
            );
          })}
          <tr aria-hidden style={{ height: rows.getTotalSize() - (items.at(-1)?.end ?? 0) }} />
        </tbody>
      </table>
    </div>
  );
}

interface RowProps extends PhoneProps {
  readonly at: number;
  readonly measure: (row: HTMLTableRowElement | null) => void;
}

const Row = memo(function Row({ at, measure, ...props }: RowProps): ReactNode {
  const { card, selected, actions } = props;
  const { look, word, detail, effects, advice } = statusOf(card);
  const text = (!advice && figuresOf(card).join(' · ')) || detail;
  const more = sentences(effects, advice);
  const rest = look === 'failed' ? advice : more;
  return (
    <tr
      ref={measure}
      data-index={at}
      aria-rowindex={at + 2}
      data-look={look}
      data-selected={selected}
      data-free={isFree(card)}
      tabIndex={-1}
      data-serial={card.serial}
    >
      <td>
        <Selector {...props} />
      </td>
      <th scope="row" title={nameOf(card)}>
        {card.slot ?? card.id}
        {card.slot && <small>{card.serial}</small>}
      </th>
      <td title={describeModel(card)}>
        {card.modelName ?? card.model}
        <small>{unusualModeOf(card) ?? (card.modelName && card.model)}</small>
      </td>
      <td>
        <Battery card={card} />
      </td>
      <td>
        <Versions card={card} />
        <small>
          <Track card={card} />
        </small>
        <UpgradeButton card={card} actions={actions} />
      </td>
      <td>
        <Verdict look={look} word={word} />
      </td>
      <td title={[text, more].filter(Boolean).join('\n')}>
        {!advice && <JobBar card={card} />}
        {text && <small>{text}</small>}
        {look === 'failed' && effects && <small className="advice effects">{effects}</small>}
        {rest && <small className="advice">{rest}</small>}
      </td>
      <td>
        <PhoneActions card={card} actions={actions}>
          <PhoneIcons card={card} actions={actions} />
        </PhoneActions>
      </td>
    </tr>
  );
});
