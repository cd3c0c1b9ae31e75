import { useEffect, useState } from 'react';
import type { JobSearch } from '../../core/reports/search-jobs.ts';
import { type Mark, MARKS } from '../../core/words/history.ts';

export const VIEWS = ['jobs', 'batches', 'changes'] as const;

/** What History shows. `from` and `to` are days, by this computer's clock. */
export interface Choices extends Pick<JobSearch, 'search' | 'result' | 'batch' | 'station'> {
  readonly view?: (typeof VIEWS)[number];
  readonly from?: string;
  readonly to?: string;
}

export function markNamed(text: string | undefined): Mark | undefined {
  return MARKS.find((mark) => mark === text);
}

function fromAddress(): Choices {
  const asked = new URLSearchParams(location.hash.split('?')[1]);
  const { view, result, search, batch, station, from, to } = Object.fromEntries(
    [...asked].filter(([, value]) => value),
  );
  return {
    view: VIEWS.find((one) => one === view),
    result: markNamed(result),
    search,
    batch,
    station,
    from,
    to,
  };
}

/** They are kept in the address, so that a reload, a link and the way back all find them. */
export function useChoices(scanned: string | undefined): [Choices, (choices: Choices) => void] {
  const [choices, setChoices] = useState(() => (scanned === undefined ? fromAddress() : { search: scanned }));
  useEffect(() => {
    const query = new URLSearchParams(Object.entries(choices).filter(([, value]) => value) as string[][]);
    history.replaceState(null, '', query.size > 0 ? `#history?${query}` : '#history');
  }, [choices]);
  useEffect(() => {
    const follow = (): void => void (location.hash.startsWith('#history') && setChoices(fromAddress()));
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return [choices, setChoices];
}

/** Both days are included. */
export function periodOf({ from, to }: Choices): Pick<JobSearch, 'since' | 'until'> {
  const start = (day: string | undefined, later: number): string | undefined => {
    const date = new Date(`${day}T00:00`);
    date.setDate(date.getDate() + later);
    return Number.isNaN(date.getTime()) || date.getUTCFullYear() > 9999 ? undefined : date.toJSON();
  };
  return { since: start(from, 0), until: start(to, 1) };
}
