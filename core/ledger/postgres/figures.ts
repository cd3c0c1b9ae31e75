import { type RawBuilder, sql } from 'kysely';
import { type BatchCount, batchCountSchema, type Figure } from '../batch-counts.ts';
import {
  type BatchStats,
  batchStats,
  type Conflict,
  HOURLY_FIGURES,
  MAX_CONFLICTS,
  MAX_HOURS,
  RECENT_JOBS,
  SMALL_FIGURES,
  TIMED_JOBS,
} from '../batch-stats.ts';
import type { JobRecord } from '../record.ts';
import type { Db } from './schema.ts';
import { asName } from './values.ts';

/** Reads the running sums that the ledger's triggers keep. */
export async function statsOf(db: Db, id: string, station: string | undefined): Promise<BatchStats> {
  const batch = asName(id);
  const ofBatch = sql`batch = ${batch} AND ${station === undefined ? sql`true` : sql`station = ${asName(station)}`}`;
  const counts = await readCounts(db, ofBatch);
  return batchStats(counts, await readTimed(db, ofBatch), await readConflicts(db, batch), station);
}

async function readCounts(db: Db, ofBatch: RawBuilder<unknown>): Promise<BatchCount[]> {
  const read = (which: RawBuilder<unknown>): RawBuilder<unknown> => sql`
    SELECT figure, name, station, jobs, seconds, ${iso('started_at')} AS "startedAt", ${iso('ended_at')} AS "endedAt"
    FROM slipway_counts WHERE ${ofBatch} AND ${which}`;
  const lastHours = (figure: Figure): RawBuilder<unknown> => sql`
    figure = ${figure} AND name >= (SELECT min(name) FROM (
      SELECT DISTINCT name FROM slipway_counts WHERE ${ofBatch} AND figure = ${figure}
      ORDER BY name DESC LIMIT ${MAX_HOURS}) hours)`;
  const parts = [sql`figure = ANY (${SMALL_FIGURES})`, ...HOURLY_FIGURES.map(lastHours)].map(read);
  const { rows } = await sql.join(parts, sql` UNION ALL `).execute(db);
  return rows.map((row) => batchCountSchema.parse(row));
}

/** Only the stages' times are sent, since whole records would take a slow link a second for each phone. */
async function readTimed(db: Db, ofBatch: RawBuilder<unknown>): Promise<JobRecord['stageSeconds'][]> {
  const { rows } = await sql<{ stages: string | null }>`
    SELECT substring(record FROM '"stageSeconds":({[^}]*})') AS stages FROM (
      SELECT record FROM (
        SELECT at, outcome, record FROM slipway_jobs WHERE ${ofBatch} ORDER BY at DESC LIMIT ${RECENT_JOBS}) recent
      WHERE outcome NOT IN ('failed', 'up-to-date') ORDER BY at DESC LIMIT ${TIMED_JOBS}) timed`.execute(db);
  return rows.map(({ stages }) => JSON.parse(stages ?? '{}') as JobRecord['stageSeconds']);
}

async function readConflicts(db: Db, batch: string): Promise<Conflict[]> {
  const { rows } = await sql<Conflict>`
    SELECT serial, name AS phone, stations FROM (
      SELECT DISTINCT name FROM slipway_counts WHERE batch = ${batch} AND figure = 'conflict'
      ORDER BY name LIMIT ${MAX_CONFLICTS}) phones, LATERAL (
      SELECT min(serial) AS serial, array_agg(station ORDER BY at, id) AS stations
      FROM slipway_jobs WHERE phone = name AND batch IS NOT DISTINCT FROM ${batch}) jobs
    ORDER BY name`.execute(db);
  return rows;
}

function iso(time: string): RawBuilder<string> {
  return sql.raw(`to_char(${time} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`);
}
