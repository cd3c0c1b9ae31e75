import * as z from 'zod';
import type { Emitter } from '../async/emitter.ts';
import { allowedSchema, type LineOrder } from '../order/line-order.ts';
import type { Order } from '../order/order.ts';
import type { BatchStats } from './batch-stats.ts';
import { type JobRecord, OUTCOMES } from './record.ts';

export type { BatchStats };

/** Where jobs and batches are kept. */
export interface Ledger {
  readonly history: History;
  readonly batches: Batches;
}

export const historyQuerySchema = z.object({
  /** Words that must all occur in a job's serial, model, slot, operator, batch, channel, build or error. */
  search: z.string().max(200).optional(),
  serial: z.string().optional(),
  /** The `phone` of a record, which tells apart phones that share a serial. */
  phone: z.string().optional(),
  batch: z.string().optional(),
  outcome: z.enum(OUTCOMES).optional(),
  /** Only jobs with a lower id: the next page. */
  before: z.int().optional(),
  limit: z.int().min(1).optional(),
});

export type HistoryQuery = z.infer<typeof historyQuerySchema>;

/** A job counts as running until this is disposed of, or its station dies. */
export interface Lease extends AsyncDisposable {
  readonly id: number;
}

export interface History {
  /** This process ended or amended a job. */
  readonly changed: Emitter;
  begin(record: Omit<JobRecord, 'id'>): Promise<Lease>;
  /** The record is durable once this resolves. With no log, the stored one stays. */
  save(record: JobRecord, log?: string): Promise<void>;
  /** Newest first, a page at a time, so that an export of any size takes little memory. */
  find(query?: HistoryQuery): AsyncIterable<JobRecord>;
  get(id: number): Promise<JobRecord | undefined>;
  /** The recovery log of a job, or ''. */
  log(id: number): Promise<string>;
  /** In any process with this home. */
  running(): Promise<JobRecord[]>;
  /** Whether its lease is held. That lasts beyond its result, while its last hook runs. */
  isRunning(id: number): Promise<boolean>;
}

export async function lastJob(history: History, query: HistoryQuery): Promise<JobRecord | undefined> {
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
  /** As it was last armed. */
  allowed: allowedSchema,
  startedAt: z.string(),
  armedAt: z.string(),
  endedAt: z.string().nullable(),
});

export type Batch = z.infer<typeof batchSchema>;

export interface Batches {
  /** Newest first. */
  list(): Promise<Batch[]>;
  /** Throws where there is none. */
  require(id: string): Promise<Batch>;
  /** The open batch with the same order and server or, where there is none or `fresh` ends it, a new one. */
  open(order: LineOrder, server: string | null, fresh: boolean): Promise<Batch>;
  /** Of the batches that could go on with this server, the one that was armed last. */
  lastOpen(server: string | null): Promise<Batch | undefined>;
  end(id: string): Promise<void>;
  /** The model's build in this batch. The first to be offered stays. */
  pin(id: string, model: string, offered: number | undefined): Promise<number | undefined>;
  stats(id: string): Promise<BatchStats>;
}
