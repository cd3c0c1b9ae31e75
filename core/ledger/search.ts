import type { JobQuery } from './query.ts';
import type { JobRecord } from './record.ts';

const MAX_WORDS = 8;

/** Such as "slot 1" or "ota-1". A job that has another slot does not match, though its date or build has a 1. */
export interface NumberedName {
  readonly whole: string;
  /** How that name begins with any number. A job that has none of these is judged by the words alone. */
  readonly starts: readonly string[];
}

export function searchWords(search = ''): string[] {
  return search.toLowerCase().match(/\S+/g)?.slice(0, MAX_WORDS) ?? [];
}

export function searchTerms({ search, terms }: JobQuery): readonly (readonly string[])[] {
  return terms ?? searchWords(search).map((word) => [word]);
}

/** How the search would be spelled as a serial. */
export function spellingsOf(search = ''): string[] {
  const text = search.trim();
  return text ? [...new Set([text, text.toUpperCase(), text.toLowerCase()])] : [];
}

export function numberedNames(words: readonly string[]): NumberedName[] {
  return words.flatMap((word, at) => {
    const number = words[at + 1] ?? '';
    if (/^ota-\d+$/.test(word)) return numbered('ota-', word.slice('ota-'.length));
    return /^\d{1,3}[a-z]?$/.test(number) ? numbered(`${word} `, number) : [];
  });
}

function numbered(name: string, number: string): NumberedName {
  return { whole: `${name}${number} `, starts: [...'0123456789'].map((digit) => name + digit) };
}

/** What a search looks in. Each fact ends with a space and has its own line, so that a name cannot span two. */
export function searchText(record: Omit<JobRecord, 'id'>): string {
  const { serial, model, slot, port, station, operator, batch, channel, build, outcome, order, error } =
    record;
  return [
    serial,
    model,
    record.modelName,
    slot ?? port,
    station,
    operator,
    batch,
    channel,
    build === null ? null : `build ${build}`,
    record.buildBeforeName,
    record.targetName,
    outcome,
    order.kind,
    error?.code,
    error?.title,
    record.failedHooks?.length && 'hook',
    ...Object.entries(record.fields ?? {}).map(([name, value]) => `${name}=${value}`),
    record.startedAt.slice(0, 10),
  ]
    .filter(Boolean)
    .join(' \n')
    .toLowerCase();
}
