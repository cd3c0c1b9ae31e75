import { Socket } from 'node:net';
import { CompiledQuery, Kysely, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import { remedyFor, SlipwayError, systemCode } from '../../errors.ts';
import { allowSlowLinks } from '../../slow-links.ts';
import { list, msg } from '../../text/message.ts';
import { PostgresBatches } from './batches.ts';
import { PostgresChanges } from './changes.ts';
import { PostgresJobs } from './jobs.ts';
import { type Db, formatOf, migrate, needsMigration, unwritable } from './schema.ts';
import { PostgresStations } from './stations.ts';
import { type Tls, tlsChoices, withoutTls } from './tls.ts';

/**
 * One for the records that are being sent, one for a search, and one that is always free for claims and signs of life.
 * No more, since a server takes only 100 from the whole floor unless it is set to take more.
 */
const MAX_CONNECTIONS = 3;
/** Less than this may be the time that the answer took. */
const CLOCK_NOISE_MS = 2000;
/** The network's own failures, which the other way to connect would meet too. */
const UNREACHABLE = /^(ECONNREFUSED|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN|ETIMEDOUT)$/;

/** The connections of one process to the ledger. After a failure they are all dropped, and made anew. */
export class Postgres {
  readonly jobs: PostgresJobs;
  readonly batches: PostgresBatches;
  readonly changes: PostgresChanges;
  readonly stations: PostgresStations;
  readonly #db: Db;
  readonly #sockets = new Set<Socket>();
  #clockAheadMs = 0;
  #isWritable = false;
  #isClosed = false;

  constructor(address: URL, leaseMs: number) {
    const dialect = new PostgresDialect({
      pool: () => this.#connect(address),
      // The driver reads times in no other form.
      onCreateConnection: async (connection) =>
        void (await connection.executeQuery(CompiledQuery.raw('SET DateStyle = ISO'))),
    });
    this.#db = new Kysely({ dialect });
    this.jobs = new PostgresJobs(this.#db, leaseMs);
    this.batches = new PostgresBatches(this.#db);
    this.changes = new PostgresChanges(this.#db);
    this.stations = new PostgresStations(this.#db, leaseMs);
  }

  /** A user who may only read can still see the history. */
  get isWritable(): boolean {
    return this.#isWritable;
  }

  /** How far this computer's clock is ahead of the ledger's. */
  get clockAheadMs(): number {
    return this.#clockAheadMs;
  }

  needsMigration(): Promise<boolean> {
    return needsMigration(this.#db);
  }

  migrate(): Promise<void> {
    return migrate(this.#db);
  }

  async prepare(): Promise<void> {
    await this.#readClock();
    this.#isWritable = (await unwritable(this.#db)).length === 0;
    if (this.#isWritable) await this.jobs.closeLost();
  }

  /** Throws where a station could not do its work, which may change while it runs. */
  async check(): Promise<void> {
    await formatOf(this.#db);
    await this.#readClock();
    const names = await unwritable(this.#db);
    this.#isWritable = names.length === 0;
    if (this.#isWritable) return;
    throw new SlipwayError(
      'ledger-unreachable',
      msg('This user may not write to {names}.', { names: list(names) }),
      {
        remedy: remedyFor('ledger-unreachable', 'privilege'),
      },
    );
  }

  /** It does not wait for the server, which may never answer. */
  close(): void {
    this.#isClosed = true;
    void Promise.allSettled([this.#db.destroy()]);
    setImmediate(() => this.#sockets.forEach((socket) => socket.destroy()));
  }

  /** A pool of the first way to connect that the server takes. */
  async #connect(address: URL): Promise<pg.Pool> {
    allowSlowLinks();
    const failures: unknown[] = [];
    for (const tls of tlsChoices(address)) {
      const pool = this.#pool(address, tls);
      try {
        (await pool.connect()).release();
        return pool;
      } catch (error) {
        failures.push(error);
        void Promise.allSettled([pool.end()]);
        if (this.#isClosed || UNREACHABLE.test(systemCode(error))) break;
      }
    }
    // A server that takes only one of the two ways has named the real cause there, such as a wrong password.
    const isOfLogin = (error: unknown): boolean =>
      error instanceof pg.DatabaseError && error.code !== '28000';
    throw failures.find(isOfLogin) ?? failures.at(-1);
  }

  #pool(address: URL, ssl: Tls): pg.Pool {
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    const pool = new pg.Pool({
      connectionString: withoutTls(address),
      ssl,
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
    return pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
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
