import * as z from 'zod';
import { OUTCOMES } from './record.ts';

/** A time with its zone. It is kept in UTC, in which two times compare as text. */
const time = z.iso.datetime({ offset: true }).overwrite((text) => new Date(text).toJSON() ?? text);

const periodSchema = z.object({
  since: time.optional().describe('Only from this time on, in ISO 8601 with its zone.'),
  until: time.optional().describe('Only before this time.'),
});

export const historyQuerySchema = z.object({
  /** Words that must all occur in a job's serial, model, slot, operator, batch, channel, build, fields or error. */
  search: z.string().max(200).optional(),
  serial: z.string().optional(),
  /** The `phone` of a record, which tells apart phones that share a serial. */
  phone: z.string().optional(),
  batch: z.string().optional(),
  outcome: z.enum(OUTCOMES).optional(),
  station: z.string().optional(),
  ...periodSchema.shape,
  /** Only jobs that come after the one with this id: the next page. */
  before: z.int().optional(),
  limit: z.int().min(1).optional(),
});

export type HistoryQuery = z.infer<typeof historyQuerySchema>;

export interface JobQuery extends HistoryQuery {
  /** In place of the search's own words: a job's `searchText` must hold one text of each of these lists. */
  readonly terms?: readonly (readonly string[])[];
  readonly oldestFirst?: boolean;
}

export const changeQuerySchema = historyQuerySchema.pick({
  station: true,
  since: true,
  until: true,
  limit: true,
});

export type ChangeQuery = z.infer<typeof changeQuerySchema>;
