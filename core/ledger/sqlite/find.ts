import { setImmediate } from 'node:timers/promises';
import type { Database } from '../../store/database.ts';
import type { JobQuery } from '../query.ts';
import type { JobRecord } from '../record.ts';
import { numberedNames, searchTerms, searchWords, spellingsOf } from '../search.ts';
import { recordOf } from './rows.ts';

/** SQLite blocks the process. So one statement reads at most this many rows, and gives at most a page. */
const ROWS_AT_ONCE = 2000;
const PAGE = 100;

const FILTERS = {
  serial: 'serial = ?',
  phone: 'phone = ?',
  // The plus keeps SQLite off the index of a column that many jobs share, where the phone's own is better.
  batch: '+batch = ?',
  outcome: '+outcome = ?',
  station: "record ->> 'station' = ?",
  since: 'started_at >= ?',
  until: 'started_at < ?',
};
const HAS = 'instr(search, ?)';

type Condition = readonly [sql: string, ...values: string[]];

/** The jobs of a phone whose whole serial is the search come first. */
export async function* findJobs(database: Database, query: JobQuery): AsyncGenerator<JobRecord> {
  const hasJobs = (serial: string): boolean =>
    Boolean(database.get('SELECT 1 FROM jobs WHERE serial = ?', serial));
  const serial = query.serial === undefined ? spellingsOf(query.search).find(hasJobs) : undefined;
  if (serial === undefined) {
    yield* scan(database, query, conditionsOf(query));
    return;
  }

  const last = database.get('SELECT serial FROM jobs WHERE id = ?', query.before ?? null);
  const isPastSerial = last !== undefined && last.serial !== serial;
  let { limit = Infinity } = query;
  if (!isPastSerial) {
    for await (const job of findJobs(database, { ...query, serial })) {
      limit--;
      yield job;
    }
  }
  const others = { ...query, limit, before: isPastSerial ? query.before : undefined };
  yield* scan(database, others, [...conditionsOf(query), ['serial <> ?', serial]]);
}

function conditionsOf(query: JobQuery): Condition[] {
  const anyOf = (texts: readonly string[]): string => `(${texts.map(() => HAS).join(' OR ')})`;
  return [
    ...(Object.keys(FILTERS) as (keyof typeof FILTERS)[]).flatMap((name): Condition[] => {
      const value = query[name];
      return value === undefined ? [] : [[FILTERS[name], value]];
    }),
    ...searchTerms(query).map((texts): Condition => [anyOf(texts), ...texts]),
    ...numberedNames(searchWords(query.search)).map(({ whole, starts }): Condition => [
      `(${HAS} OR NOT ${anyOf(starts)})`,
      whole,
      ...starts,
    ]),
  ];
}

async function* scan(
  database: Database,
  query: JobQuery,
  conditions: Condition[],
): AsyncGenerator<JobRecord> {
  const { oldestFirst, before = Infinity } = query;
  const where = ['id BETWEEN ? AND ?', ...conditions.map(([sql]) => sql)].join(' AND ');
  const sql = `SELECT id, record FROM jobs WHERE ${where} ORDER BY id ${oldestFirst ? 'ASC' : 'DESC'} LIMIT ?`;
  const values = conditions.flatMap(([, ...own]) => own);
  // An index finds the few jobs of one phone.
  const span = (query.serial ?? query.phone) === undefined ? ROWS_AT_ONCE : Infinity;
  let [low, high] = idsOf(database, query.batch);
  high = Math.min(high, before - 1);
  for (let left = query.limit ?? Infinity; left > 0 && low <= high;) {
    const from = oldestFirst ? low : Math.max(low, high - span);
    const to = oldestFirst ? Math.min(high, low + span) : high;
    const page = database.all(sql, from, to, ...values, Math.min(left, PAGE)).map(recordOf);
    yield* page;
    left -= page.length;
    const stoppedAt = page[PAGE - 1]?.id;
    if (oldestFirst) low = (stoppedAt ?? to) + 1;
    else high = (stoppedAt ?? from) - 1;
    if (left > 0 && low <= high) await setImmediate();
  }
}

/** The first and the last id of a batch, or of all jobs. */
function idsOf(database: Database, batch: string | undefined): [number, number] {
  const edge = (pick: string): unknown =>
    batch === undefined
      ? database.get(`SELECT ${pick}(id) AS id FROM jobs`)?.id
      : database.get(`SELECT ${pick}(id) AS id FROM jobs INDEXED BY jobs_of_batch WHERE batch = ?`, batch)
          ?.id;
  return [Number(edge('min') ?? 1), Number(edge('max') ?? 0)];
}
