import * as z from 'zod';
import type { Identity } from '../phone/identity.ts';

/** Raised only for a change that an older Slipway would restore wrongly. Every earlier format must keep opening. */
export const FORMAT = 1;

const text = z.string().max(1000);

/** What a backup says of itself. It holds no name of an owner's file. */
export const descriptionSchema = z.object({
  format: z.literal(FORMAT),
  /** The version of Slipway that made it. */
  slipway: text,
  madeAt: z.iso.datetime(),
  /** `home` was made on the started phone, and holds the home folder only. */
  scope: z.enum(['all', 'home']),
  serial: text,
  /** What tells this phone from another: the serials that are its own, and the ids in its caches. */
  ownSerials: z.array(text).max(10),
  cacheIds: z.array(text).max(10),
  model: text.nullable(),
  modelName: text.optional(),
  channel: text.nullable(),
  build: z.int().nullable(),
  buildName: text.optional(),
  /** The job's fields, such as a ticket. */
  fields: z.record(text, text).optional(),
  /** Paths on the data partition. The archive holds `paths`, without `leftOut`. */
  paths: z.array(text).max(1000),
  leftOut: z.array(text).max(1000),
});

export type BackupDescription = z.infer<typeof descriptionSchema>;
type Marks = Pick<BackupDescription, 'ownSerials' | 'cacheIds'>;

export function marksOf(identities: readonly Identity[]): Marks {
  return {
    ownSerials: [...new Set(identities.filter(({ ownSerial }) => ownSerial).map(({ serial }) => serial))],
    cacheIds: [...new Set(identities.flatMap(({ cacheId }) => cacheId || []))],
  };
}

/** False where nothing proves it. A machine id proves nothing here: a wipe changes it, and a restore copies it. */
export function isOfPhone(backup: Marks, identities: readonly Identity[]): boolean {
  const { ownSerials, cacheIds } = marksOf(identities);
  if (backup.cacheIds.length > 0 && cacheIds.length > 0)
    return cacheIds.some((id) => backup.cacheIds.includes(id));
  return ownSerials.some((serial) => backup.ownSerials.includes(serial));
}
