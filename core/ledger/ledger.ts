import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import type { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import { allowedSchema, type LineOrder } from '../order/line-order.ts';
import { type Order, withoutPassword } from '../order/order.ts';
import type { Change } from '../store/change-log.ts';
import { msg, withTerminalText } from '../text/message.ts';
import type { BatchStats } from './batch-stats.ts';
import type { Floor } from './floor.ts';
import type { ChangeQuery, JobQuery } from './query.ts';
import type { Fields, JobRecord } from './record.ts';

export type { BatchStats };

/** Where jobs and batches are kept. */
export interface Ledger {
  readonly history: History;
  readonly batches: Batches;
  readonly changes: Changes;
  /** What this station did itself. It needs no network, and is all there is where no ledger is shared. */
  readonly own: Pick<Ledger, 'history' | 'batches' | 'changes'>;
  /** Only where the ledger is shared. */
  readonly floor?: Floor;
  /** Sends what still waits, where it can. */
  close(): Promise<void>;
}

export function requireFloor({ floor }: Ledger): Floor {
  if (floor) return floor;
  throw new SlipwayError('usage', msg('This station has no shared ledger.'), {
    remedy: withTerminalText(
      msg('Give its address as "Shared ledger" in Settings.'),
      'Give --ledger postgres://USER:PASSWORD@HOST/DATABASE, or set SLIPWAY_LEDGER or the setting `ledger`.',
    ),
  });
}

/** A job counts as running until this is disposed of, or its station dies. */
export interface Lease extends AsyncDisposable {
  readonly id: number;
}

export interface Finished {
  /** It rises in the order in which jobs become visible. A job whose outcome is amended gets a new one. */
  readonly event: number;
  readonly record: JobRecord;
}

export interface History {
  /** This process ended or amended a job, or heard that another station did. */
  readonly changed: Emitter;
  begin(record: Omit<JobRecord, 'id'>): Promise<Lease>;
  /** The record is durable once this resolves. With no log, the stored one stays. */
  save(record: JobRecord, log?: string): Promise<void>;
  /** Sets fields of one of this station's jobs, also while another process runs it. An empty value removes one. */
  attach(id: number, fields: Fields): Promise<JobRecord>;
  /** Newest first, a page at a time, so that an export of any size takes little memory. */
  find(query?: JobQuery): AsyncIterable<JobRecord>;
  get(id: number): Promise<JobRecord | undefined>;
  /** The recovery log of a job, or ''. */
  log(id: number): Promise<string>;
  /** In any process with this home. */
  running(): Promise<JobRecord[]>;
  /** Whether its lease is held. That lasts beyond its result, while its last hook runs. */
  isRunning(id: number): Promise<boolean>;
  /** The next page of jobs that ended after this event, oldest first. */
  finished(after: number): Promise<Finished[]>;
  /** The newest event, or 0. */
  lastFinished(): Promise<number>;
  /** Deletes the recovery logs of this station's jobs that began more than so many days ago. The records stay. */
  pruneLogs(days: number): Promise<void>;
}

export interface Changes {
  /** Newest first, a page at a time. */
  find(query?: ChangeQuery): AsyncIterable<Change>;
}

export function noSuchJob(id: number): SlipwayError {
  return new SlipwayError('usage', msg('There is no job {id}.', { id: String(id) }), {
    remedy: withTerminalText(msg('Search for it in History.'), 'Run `slipway history`.'),
  });
}

export function daysAgo(days: number): Date {
  return new Date(Date.now() - days * 86_400_000);
}

export async function lastJob(history: History, query: JobQuery): Promise<JobRecord | undefined> {
  return (await Array.fromAsync(history.find({ ...query, limit: 1 })))[0];
}

/** A bench holds fewer phones than this. */
const RECENT_JOBS = 200;

/** The last job of each phone that a serial, or `SERIAL@PORT`, names. On one port, only the last phone counts. */
export async function lastJobsOf(
  history: History,
  name: string,
  counts: (job: JobRecord) => boolean = () => true,
): Promise<JobRecord[]> {
  const recent = async (serial: string): Promise<JobRecord[]> =>
    (await Array.fromAsync(history.find({ serial, limit: RECENT_JOBS }))).filter(counts);
  const [, serial = '', port] = /^(.*)@([^@]*)$/.exec(name.trim()) ?? [];
  const named = await recent(name.trim());
  const jobs =
    named.length > 0 || port === undefined
      ? named
      : (await recent(serial)).filter((job) => job.port === port);
  return jobs.filter(
    (job, at) => !jobs.slice(0, at).some((later) => later.phone === job.phone || later.port === job.port),
  );
}

export const batchSchema = z.object({
  id: z.string(),
  /** With any password hidden. */
  order: z.custom<Order>(),
  /** Null for a reset. */
  server: z.string().nullable(),
  /** The build for each model that the batch has met. Where the order leaves the channel open, for each model and channel. */
  pins: z.record(z.string(), z.int()),
  /** Builds that a station pinned during an outage, where the floor has another. */
  otherPins: z.array(z.object({ model: z.string(), build: z.int() })).optional(),
  /** As it was last armed at this station. */
  allowed: allowedSchema,
  startedAt: z.string(),
  armedAt: z.string(),
  endedAt: z.string().nullable(),
});

export type Batch = z.infer<typeof batchSchema>;

/** What all stations share of a batch. When and for which ports it was armed is each station's own. */
export type SharedBatch = Omit<Batch, 'allowed' | 'armedAt'>;

export interface Batches {
  /** Newest first. */
  list(): Promise<Batch[]>;
  /** Throws where there is none. */
  require(id: string): Promise<Batch>;
  /** The open batch with the same order and server or, where there is none or `fresh` ends it, a new one. */
  open(order: LineOrder, server: string | null, fresh: boolean): Promise<Batch>;
  /** The batch that `open` would go on with. It changes nothing. */
  findOpen(order: Order, server: string | null): Promise<Batch | undefined>;
  /** Of the batches that could go on with this server, the one that was armed last. */
  lastOpen(server: string | null): Promise<Batch | undefined>;
  end(id: string): Promise<void>;
  /** The model's build in this batch. The first to be offered stays. */
  pin(id: string, model: string, offered: number | undefined): Promise<number | undefined>;
  /** Of all stations, or of the one that is named. */
  stats(id: string, station?: string): Promise<BatchStats>;
}

export function newBatch(order: Order, server: string | null): SharedBatch {
  const startedAt = new Date().toJSON();
  const id = `${startedAt.slice(0, 10)}-${randomBytes(3).toString('hex')}`;
  return { id, order: withoutPassword(order), server, pins: {}, startedAt, endedAt: null };
}

export function noSuchBatch(id: string): SlipwayError {
  return new SlipwayError('usage', msg('There is no batch {id}.', { id }), {
    remedy: withTerminalText(msg('History lists the batches.'), 'Run `slipway batch list`.'),
  });
}

export function pinOf({ pins }: Batch, model: string): number | undefined {
  return Object.hasOwn(pins, model) ? pins[model] : undefined;
}

export function lastArmed(batches: readonly Batch[], server: string | null): Batch | undefined {
  return batches
    .filter((batch) => !batch.endedAt && (batch.server === null || batch.server === server))
    .sort((a, b) => b.armedAt.localeCompare(a.armedAt))[0];
}

/** Newest first, each with its figures. With a station, only the batches in which it has ended a job. */
export async function batchesWithStats(
  batches: Batches,
  station?: string,
  limit = Infinity,
): Promise<(Batch & BatchStats)[]> {
  const found: (Batch & BatchStats)[] = [];
  for (const batch of await batches.list()) {
    if (found.length >= limit) break;
    const stats = await batches.stats(batch.id, station);
    if (station === undefined || stats.byHour.length > 0) found.push({ ...batch, ...stats });
  }
  return found;
}

/** In an outage, the figures of this station's own jobs. */
export function statsOrOwn({ batches, own }: Ledger, id: string): Promise<BatchStats> {
  return batches.stats(id).catch(() => own.batches.stats(id));
}
