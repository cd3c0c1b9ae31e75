import { LayoutGrid, ListOrdered, RefreshCw, Rows3, SearchX } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { needsConsent } from '../../core/order/order.ts';
import { t, tn } from '../i18n.ts';
import { Empty } from '../parts/Empty.tsx';
import { Tick } from '../parts/fields.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Screen } from '../parts/layout.tsx';
import { showPhone } from '../scanner.ts';
import { useSavedOrders } from '../start/saved-orders.tsx';
import { SavedOrderDialog } from '../start/SavedOrderDialog.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { canUpdate, type Group, isIn } from '../status.ts';
import { BenchDialog } from './BenchDialog.tsx';
import { BenchNotes, NoPhones } from './BenchNotes.tsx';
import { BulkActions } from './BulkActions.tsx';
import { Card } from './Card.tsx';
import { type BenchActions, isOnLine, type Opened, retry, idsOf, update } from './commands.ts';
import { Forecast } from './JobProgress.tsx';
import { PhoneTable } from './PhoneTable.tsx';
import { useSelection } from './selection.ts';
import { Summary } from './Summary.tsx';

/** Past this many phones, the table is shown unless cards are asked for. */
const MAX_CARDS = 24;

function matches(
  { serial, slot, model, modelName, channel, buildName, port }: PhoneCard,
  search: string,
): boolean {
  const text = [serial, slot, model, modelName, channel, buildName, port].join(' ').toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

export function BenchScreen({ scanned }: { scanned?: string }): ReactNode {
  const phones = useLive('phones');
  const line = useLive('line');
  const [profile, server] = [useLive('profile'), useLive('server')];
  const [group, setGroup] = useState<Group>();
  const [search, setSearch] = useState(scanned ?? '');
  const [wantsTable, setWantsTable] = useState<boolean>();
  const { selected, select } = useSelection(phones);
  const savedOrders = useSavedOrders();
  const [forSavedOrder, setForSavedOrder] = useState<readonly PhoneCard[]>();
  const [opened, setOpened] = useState<Opened>();
  const actions = useMemo<BenchActions>(
    () => ({
      open: setOpened,
      select: (id, on) => select([id], on),
      retry(phones) {
        const asks = phones.some(
          (card) => card.job && needsConsent(card.job.record.order) && !isOnLine(card, line),
        );
        if (asks) setOpened({ dialog: 'retry', phones });
        else attempt(retry(phones, line));
      },
    }),
    [line, select],
  );

  useEffect(() => void (scanned && showPhone(scanned)), [scanned]);

  const shown = phones.filter((card) => matches(card, search) && (!group || isIn(group, card)));
  // A phone that the filter hides is never acted on.
  const chosen = shown.filter(({ id }) => selected.has(id));
  const areSelected = chosen.length > 0;
  const due = areSelected ? chosen.filter(canUpdate) : shown.filter((card) => isIn('ready', card));
  const verb = areSelected
    ? t('Update selected')
    : shown.length < phones.length
      ? t('Update shown')
      : t('Update all');
  const asTable = wantsTable ?? phones.length > MAX_CARDS;
  const heading = phones.length > 0 && (
    <>
      <Summary phones={phones} chosen={group} onChoose={setGroup} />
      <button className="primary large" disabled={due.length === 0} onClick={() => attempt(update(due))}>
        {verb} {due.length > 0 && <span className="count">{due.length}</span>}
      </button>
    </>
  );

  return (
    <Screen
      title={t('Bench')}
      about={
        <span className="clip">
          {tn(phones.length, '{count} phone', '{count} phones')} · {profile ?? server}
        </span>
      }
      actions={heading}
    >
      <BenchNotes />
      {phones.length === 0 ? (
        <NoPhones />
      ) : (
        <>
          <div className="row toolbar">
            <Tick
              label={areSelected ? t('Selected: {count}', { count: chosen.length }) : t('Select all')}
              value={areSelected}
              onChange={(on) => select(idsOf(on ? shown : phones), on)}
            />
            <BulkActions phones={areSelected ? chosen : shown} areSelected={areSelected} actions={actions} />
            {savedOrders.length > 0 && shown.length > 0 && (
              <button onClick={() => setForSavedOrder(areSelected ? chosen : shown)}>
                <ListOrdered /> {t('Saved orders')}
              </button>
            )}
            <div className="grow">
              <Forecast phones={phones} />
            </div>
            <input
              type="search"
              aria-label={t('Find or scan a phone')}
              placeholder={t('Find or scan a phone')}
              value={search}
              onChange={({ target }) => setSearch(target.value)}
              // A scanner ends with Enter, and its next code then replaces this one.
              onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.select()}
            />
            <IconButton
              icon={RefreshCw}
              label={t('Check for updates')}
              onClick={() => attempt(call('POST /refresh', {}))}
            />
            <IconButton
              icon={asTable ? LayoutGrid : Rows3}
              label={asTable ? t('Show as cards') : t('Show as a table')}
              onClick={() => setWantsTable(!asTable)}
            />
          </div>
          {shown.length === 0 ? (
            <Empty icon={SearchX} title={t('No phone matches')}>
              <button
                onClick={() => {
                  setGroup(undefined);
                  setSearch('');
                }}
              >
                {t('Show all phones')}
              </button>
              {search && (
                <a href={`#history?${new URLSearchParams({ search: search.trim() })}`}>
                  {t('Search the history')}
                </a>
              )}
            </Empty>
          ) : asTable ? (
            <PhoneTable cards={shown} selected={selected} actions={actions} />
          ) : (
            <div className="cards" data-few={phones.length <= 3} data-some={phones.length <= 8}>
              {shown.map((card) => (
                <Card key={card.id} card={card} selected={selected.has(card.id)} actions={actions} />
              ))}
            </div>
          )}
        </>
      )}
      {opened && <BenchDialog {...opened} actions={actions} onClose={() => setOpened(undefined)} />}
      {forSavedOrder && (
        <SavedOrderDialog
          orders={savedOrders}
          phones={forSavedOrder}
          onClose={() => setForSavedOrder(undefined)}
        />
      )}
    </Screen>
  );
}
