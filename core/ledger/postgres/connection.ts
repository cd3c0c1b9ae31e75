import { Socket } from 'node:net';
import { Kysely, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import { remedyFor, SlipwayError } from '../../errors.ts';
import { PostgresBatches } from './batches.ts';
import { PostgresJobs } from './jobs.ts';
import { type Db, formatOf, migrate, unwritable } from './schema.ts';
import { PostgresStations } from './stations.ts';

/** Few, since a server takes only 100 from the whole floor unless it is set to take more. */
const MAX_CONNECTIONS = 3;
/** Less than this may be the time that the answer took. */
const CLOCK_NOISE_MS = 2000;

/** The connections of one process to the ledger. After a failure they are all dropped, and made anew. */
export class Postgres {
  readonly jobs: PostgresJobs;
  readonly batches: PostgresBatches;
  readonly stations: PostgresStations;
  readonly #db: Db;
  readonly #sockets = new Set<Socket>();
  #clockAheadMs = 0;

  constructor(address: URL, leaseMs: number) {
    const url = new URL(address);
    // So that sslmode means what PostgreSQL's manual says.
    url.searchParams.set('uselibpqcompat', 'true');
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    const pool = new pg.Pool({
      connectionString: url.href,
      fallback_application_name: 'slipway',
      max: MAX_CONNECTIONS,
      allowExitOnIdle: true,
      types,
      stream: () => {
        const socket = new Socket();
        this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
        return socket;
      },
    });
    // A broken connection also fails its query, or the next one. With no listener it would end the process.
    pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
    this.#db = new Kysely({ dialect: new PostgresDialect({ pool }) });
    this.jobs = new PostgresJobs(this.#db, leaseMs);
    this.batches = new PostgresBatches(this.#db);
    this.stations = new PostgresStations(this.#db, leaseMs);
  }

  /** How far this computer's clock is ahead of the ledger's. */
  get clockAheadMs(): number {
    return this.#clockAheadMs;
  }

  /** A user who may only read can still see the history. */
  async prepare(): Promise<void> {
    await migrate(this.#db);
    await this.#readClock();
    if ((await unwritable(this.#db)).length === 0) await this.jobs.closeLost();
  }

  /** Throws where a station could not do its work, which may change while it runs. */
  async check(): Promise<void> {
    await formatOf(this.#db);
    await this.#readClock();
    const names = await unwritable(this.#db);
    if (names.length === 0) return;
    throw new SlipwayError('ledger-unreachable', `This user may not write to ${names.join(', ')}.`, {
      remedy: remedyFor('ledger-unreachable', 'privilege'),
    });
  }

  /** It does not wait for the server, which may never answer. */
  close(): void {
    void Promise.allSettled([this.#db.destroy()]);
    setImmediate(() => this.#sockets.forEach((socket) => socket.destroy()));
  }

  async #readClock(): Promise<void> {
    const asked = Date.now();
    const { rows } = await sql<{ now: Date }>`SELECT now()`.execute(this.#db);
    const now = Number(rows[0]?.now);
    // The ledger read its clock at some time between the question and the answer.
    const ahead = Math.min(Math.max(now, asked), Date.now()) - now;
    this.#clockAheadMs = Math.abs(ahead) > CLOCK_NOISE_MS ? ahead : 0;
  }
}
