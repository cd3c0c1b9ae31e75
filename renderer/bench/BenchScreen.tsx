import { LayoutGrid, RefreshCw, Rows3, SearchX } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { wipes } from '../../core/order/order.ts';
import { plural } from '../../core/text/units.ts';
import { Empty } from '../parts/Empty.tsx';
import { Tick } from '../parts/fields.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Screen } from '../parts/layout.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { canUpdate, type Group, isIn } from '../status.ts';
import { BenchDialog } from './BenchDialog.tsx';
import { BenchNotes, NoPhones } from './BenchNotes.tsx';
import { BulkActions } from './BulkActions.tsx';
import { Card } from './Card.tsx';
import { type Hands, isOnLine, type Opened, retry, serialsOf, update } from './commands.ts';
import { PhoneTable } from './PhoneTable.tsx';
import { Summary } from './Summary.tsx';

/** Past this many phones, the table is shown unless cards are asked for. */
const MAX_CARDS = 24;

function matches({ serial, slot, model, channel, port }: PhoneCard, search: string): boolean {
  const text = [serial, slot, model, channel, port].join(' ').toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

export function BenchScreen(): ReactNode {
  const phones = useLive('phones');
  const line = useLive('line');
  const [profile, server] = [useLive('profile'), useLive('server')];
  const [group, setGroup] = useState<Group>();
  const [search, setSearch] = useState('');
  const [wantsTable, setWantsTable] = useState<boolean>();
  const [selected, setSelected] = useState<ReadonlySet<string>>(new Set());
  const [opened, setOpened] = useState<Opened>();
  const hands = useMemo<Hands>(
    () => ({
      open: setOpened,
      select: (serial, on) => setSelected((before) => before[on ? 'union' : 'difference'](new Set([serial]))),
      retry(phones) {
        const asks = phones.some((card) => card.job && wipes(card.job.record.order) && !isOnLine(card, line));
        if (asks) setOpened({ dialog: 'retry', phones });
        else attempt(retry(phones, line));
      },
    }),
    [line],
  );

  const shown = phones.filter((card) => matches(card, search) && (!group || isIn(group, card)));
  // A phone that the filter hides is never acted on.
  const chosen = shown.filter(({ serial }) => selected.has(serial));
  const areSelected = chosen.length > 0;
  const due = areSelected ? chosen.filter(canUpdate) : shown.filter((card) => isIn('Ready', card));
  const whom = areSelected ? 'selected' : shown.length < phones.length ? 'shown' : 'all';
  const asTable = wantsTable ?? phones.length > MAX_CARDS;
  const actions = phones.length > 0 && (
    <>
      <Summary phones={phones} chosen={group} onChoose={setGroup} />
      <button className="primary large" disabled={due.length === 0} onClick={() => attempt(update(due))}>
        Update {whom} {due.length > 0 && <span className="count">{due.length}</span>}
      </button>
    </>
  );

  return (
    <Screen
      title="Bench"
      about={
        <span className="clip">
          {plural(phones.length, 'phone')} · {profile ?? server}
        </span>
      }
      actions={actions}
    >
      <BenchNotes />
      {phones.length === 0 ? (
        <NoPhones />
      ) : (
        <>
          <div className="row toolbar">
            <Tick
              label={areSelected ? `${chosen.length} selected` : 'Select all'}
              value={areSelected}
              onChange={(on) => setSelected(new Set(on ? serialsOf(shown) : []))}
            />
            <BulkActions phones={areSelected ? chosen : shown} areSelected={areSelected} hands={hands} />
            <span className="grow" />
            <input
              type="search"
              aria-label="Filter phones"
              placeholder="Filter phones"
              value={search}
              onChange={({ target }) => setSearch(target.value)}
            />
            <IconButton
              icon={RefreshCw}
              label="Check for updates"
              onClick={() => attempt(call('POST /refresh', {}))}
            />
            <IconButton
              icon={asTable ? LayoutGrid : Rows3}
              label={asTable ? 'Show as cards' : 'Show as a table'}
              onClick={() => setWantsTable(!asTable)}
            />
          </div>
          {shown.length === 0 ? (
            <Empty icon={SearchX} title="No phone matches">
              <button
                onClick={() => {
                  setGroup(undefined);
                  setSearch('');
                }}
              >
                Show every phone
              </button>
            </Empty>
          ) : asTable ? (
            <PhoneTable cards={shown} selected={selected} hands={hands} />
          ) : (
            <div className="cards" data-few={phones.length <= 3} data-some={phones.length <= 8}>
              {shown.map((card) => (
                <Card key={card.serial} card={card} selected={selected.has(card.serial)} hands={hands} />
              ))}
            </div>
          )}
        </>
      )}
      {opened && <BenchDialog {...opened} hands={hands} onClose={() => setOpened(undefined)} />}
    </Screen>
  );
}
