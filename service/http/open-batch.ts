import * as z from 'zod';
import { type Batch, type Recipe, recipeSchema, type Tally } from '../../core/station/batches.ts';
import type { Station } from '../../core/station/station.ts';
import { Records } from '../../core/store/records.ts';

const armingSchema = z.object({ at: z.string(), allowed: recipeSchema.omit({ order: true }) });
type Arming = z.infer<typeof armingSchema>;

export interface OpenBatch extends Batch, Tally {
  /** Null where only the command line has armed it. */
  readonly allowed: Arming['allowed'] | null;
}

function armingsOf({ stores }: Station): Records<Arming> {
  return new Records(stores.database, 'arming', armingSchema);
}

/** A batch keeps its order, but not the allow-lists that keep a person's own phone from being wiped. */
export function keepArming(station: Station, batch: string, { ports, models }: Recipe): void {
  armingsOf(station).set(batch, { at: new Date().toJSON(), allowed: { ports, models } });
}

/** Of the batches that could go on with this server, the one that was armed last. */
export function openBatchOf(station: Station, server: string | null): OpenBatch | null {
  const { batches } = station.stores;
  const armings = armingsOf(station).all();
  const armedAt = ({ id, startedAt }: Batch): string => armings.get(id)?.at ?? startedAt;
  const [batch] = batches
    .list()
    .filter((batch) => !batch.endedAt && (batch.server === null || batch.server === server))
    .sort((a, b) => armedAt(b).localeCompare(armedAt(a)));
  if (!batch) return null;
  return { ...batch, ...batches.tally(batch.id), allowed: armings.get(batch.id)?.allowed ?? null };
}
