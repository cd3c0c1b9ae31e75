import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { Stores } from '../../core/home/stores.ts';
import { ledgerNetwork, startPostgres } from './postgres.ts';
import { scratch } from './scratch.ts';

/** Waits that end only by a fault stay long, so that a busy machine cannot trip them. */
export const QUICK_LEDGER = { beatMs: 150, leaseMs: 60_000, answerMs: 30_000 };

/** One server for the tests of a `describe`. */
export function usePostgres(...options: Parameters<typeof startPostgres>) {
  const postgres = {} as Awaited<ReturnType<typeof startPostgres>>;
  beforeAll(async () => void Object.assign(postgres, await startPostgres(...options)));
  afterAll(() => postgres[Symbol.asyncDispose]());
  return postgres;
}

/** A station's stores, closed when the test ends unless `close` has done that. */
export function storesAt(name: string, url?: string, { home = scratch(), ...timings } = {}) {
  const stores = new Stores(home, url, { ...QUICK_LEDGER, ...timings });
  stores.settings.set('station_name', name);
  const held = new AsyncDisposableStack();
  held.use(stores);
  const close = () => held.disposeAsync();
  onTestFinished(close);
  return { stores, home, close, ledger: stores.ledger, floor: stores.ledger.floor };
}

export async function networkTo(url: string) {
  const network = await ledgerNetwork(url);
  onTestFinished(() => network[Symbol.dispose]());
  return network;
}

export const jobsIn = ({ history }, query = {}) => Array.fromAsync(history.find(query));
