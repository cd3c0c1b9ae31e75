import { setImmediate } from 'node:timers/promises';
import type { Database } from '../../store/database.ts';
import { type BatchCount, batchCountSchema, countsOf } from '../batch-counts.ts';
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
import { recordOf } from './rows.ts';

/** SQLite blocks the process, so other work gets its turn after this many. */
const PHONES_AT_ONCE = 50;

const COLUMNS = 'figure, name, station, jobs, seconds, started_at AS "startedAt", ended_at AS "endedAt"';
const OF_FIGURE = 'batch = ?1 AND figure = ?2 AND (?3 IS NULL OR station = ?3)';

/** The running sums of each batch. Reading them first adds the phones whose jobs have changed since the last time. */
export class SqliteFigures {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async stats(batch: string, station?: string): Promise<BatchStats> {
    while (this.#stalePhones(batch).length > 0) {
      this.#database.transaction(() =>
        this.#stalePhones(batch).forEach((phone) => this.#recount(batch, phone)),
      );
      await setImmediate();
    }
    const timed = this.#timed(batch, station);
    return batchStats(this.#counts(batch, station), timed, this.#conflicts(batch), station);
  }

  #stalePhones(batch: string): string[] {
    return this.#database
      .all(
        `SELECT phone FROM batch_phones INDEXED BY batch_phones_stale WHERE batch = ? AND is_stale LIMIT ${PHONES_AT_ONCE}`,
        batch,
      )
      .map(({ phone }) => String(phone));
  }

  #recount(batch: string, phone: string): void {
    const row = this.#database.get(
      'SELECT counts FROM batch_phones WHERE batch = ? AND phone = ?',
      batch,
      phone,
    );
    const added = JSON.parse(String(row?.counts)) as [BatchCount['figure'], string, string, number][];
    for (const [figure, name, station, seconds] of added) {
      const where = 'WHERE batch = ? AND figure = ? AND name = ? AND station = ?';
      const key = [batch, figure, name, station];
      this.#database.run(
        `UPDATE batch_counts SET jobs = jobs - 1, seconds = seconds - ? ${where}`,
        seconds,
        ...key,
      );
      this.#database.run(`DELETE FROM batch_counts ${where} AND jobs = 0`, ...key);
    }
    const counts = countsOf(this.#jobsOf(batch, phone));
    for (const { figure, name, station, seconds, startedAt, endedAt } of counts) {
      this.#database.run(
        `INSERT INTO batch_counts VALUES (?, ?, ?, ?, 1, ?, ?, ?) ON CONFLICT DO UPDATE SET
           jobs = jobs + 1, seconds = seconds + excluded.seconds,
           started_at = min(started_at, excluded.started_at), ended_at = max(ended_at, excluded.ended_at)`,
        ...[batch, figure, name, station, seconds, startedAt, endedAt],
      );
    }
    this.#database.run(
      'UPDATE batch_phones SET is_stale = 0, counts = ? WHERE batch = ? AND phone = ?',
      JSON.stringify(counts.map(({ figure, name, station, seconds }) => [figure, name, station, seconds])),
      batch,
      phone,
    );
  }

  #jobsOf(batch: string, phone: string): JobRecord[] {
    return this.#database
      .all(
        'SELECT id, record FROM jobs INDEXED BY jobs_by_phone WHERE batch = ? AND phone = ? ORDER BY id',
        batch,
        phone,
      )
      .map(recordOf);
  }

  #counts(batch: string, station: string | undefined): BatchCount[] {
    const all = `SELECT ${COLUMNS} FROM batch_counts WHERE ${OF_FIGURE}`;
    const lastHours = `${all} AND name IN (
      SELECT DISTINCT name FROM batch_counts WHERE ${OF_FIGURE} ORDER BY name DESC LIMIT ${MAX_HOURS})`;
    return [
      ...SMALL_FIGURES.flatMap((figure) => this.#database.all(all, batch, figure, station ?? null)),
      ...HOURLY_FIGURES.flatMap((figure) => this.#database.all(lastHours, batch, figure, station ?? null)),
    ].map((row) => batchCountSchema.parse(row));
  }

  #timed(batch: string, station: string | undefined): JobRecord['stageSeconds'][] {
    return this.#database
      .all(
        `SELECT record -> 'stageSeconds' AS stages FROM jobs
         WHERE id IN (SELECT id FROM jobs INDEXED BY jobs_of_batch WHERE batch = ?1 ORDER BY id DESC LIMIT ${RECENT_JOBS})
           AND outcome NOT IN ('failed', 'up-to-date') AND (?2 IS NULL OR record ->> 'station' = ?2)
         ORDER BY id DESC LIMIT ${TIMED_JOBS}`,
        batch,
        station ?? null,
      )
      .map(({ stages }) => JSON.parse(String(stages)) as JobRecord['stageSeconds']);
  }

  #conflicts(batch: string): Conflict[] {
    return this.#database
      .all(
        `SELECT DISTINCT name FROM batch_counts WHERE batch = ? AND figure = 'conflict' ORDER BY name LIMIT ${MAX_CONFLICTS}`,
        batch,
      )
      .map(({ name }) => {
        const phone = String(name);
        const jobs = this.#jobsOf(batch, phone);
        return { serial: jobs[0]?.serial ?? phone, phone, stations: jobs.map(({ station }) => station) };
      });
  }
}
