import assert from 'node:assert/strict';
import { ledgerNetwork, startPostgres } from '../support/postgres.ts';

export const LEDGER_TIMINGS = { beatMs: 500, leaseMs: 3000, answerMs: 10_000 };

let server;
let schemas = 0;

/** An empty ledger on this process's one PostgreSQL, behind a network that can fail. */
export async function openSharedLedger() {
  const postgres = await (server ??= startPostgres());
  const [url, schema] = [postgres.urlOf('postgres'), `story${++schemas}`];
  await postgres.query(url, `CREATE SCHEMA ${schema}`);
  const network = await ledgerNetwork(`${url}?options=${encodeURIComponent(`-c search_path=${schema}`)}`);
  return {
    ...network,
    /** Every job of the station has reached the ledger once, as the station has it. */
    async checkAgainst({ floor, own }) {
      // The first try may still meet a connection that the outage broke.
      await floor.sync().catch(() => floor.sync());
      const endOf = ({ key, outcome }) => `${key} ${outcome}`;
      const kept = await Array.fromAsync(own.history.find({}));
      const sent = await postgres.query(url, `SELECT key, outcome FROM ${schema}.slipway_jobs`);
      assert.deepEqual(
        sent.map(endOf).sort(),
        kept.map(endOf).sort(),
        'the ledger has other jobs than the station',
      );
    },
  };
}

export async function stopSharedLedger() {
  await (await server)?.[Symbol.asyncDispose]();
  server = undefined;
}
