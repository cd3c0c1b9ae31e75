import type { JobRecord } from './record.ts';

const MAX_WORDS = 8;

export function searchWords(search = ''): string[] {
  return search.toLowerCase().match(/\S+/g)?.slice(0, MAX_WORDS) ?? [];
}

/** What a search looks in. */
export function searchText(record: Omit<JobRecord, 'id'>): string {
  const { serial, model, slot, station, operator, batch, channel, build, outcome, order, error } = record;
  const day = record.startedAt.slice(0, 10);
  return [
    serial,
    model,
    slot,
    station,
    operator,
    batch,
    channel,
    build,
    outcome,
    order.kind,
    error?.code,
    day,
  ]
    .join(' ')
    .toLowerCase();
}
