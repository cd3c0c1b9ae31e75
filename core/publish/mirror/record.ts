import { existsSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import * as z from 'zod';
import { readRegular } from '../../store/regular-file.ts';
import { parseJson } from '../../text/json.ts';
import { fileIn, MIRROR_PATH } from '../tree.ts';

const recordSchema = z.object({
  /** The fingerprints of the root that everything in it was checked against. */
  root: z.array(z.string()),
  tracks: z.array(
    z.object({
      channel: z.string(),
      device: z.string(),
      everything: z.boolean(),
      /** Only this build is copied. -1 is the one before the newest. */
      revision: z.int().optional(),
    }),
  ),
  /** All that the mirror wrote, and so all that it may remove. */
  files: z.array(z.string()),
});

/** What a mirror holds. It is unsigned, so nothing is trusted on its word. */
export type MirrorRecord = z.infer<typeof recordSchema>;
export type Choice = MirrorRecord['tracks'][number];

export async function readMirrorRecord(folder: string): Promise<MirrorRecord | undefined> {
  const file = fileIn(folder, MIRROR_PATH);
  return existsSync(file)
    ? parseJson(await buffer(readRegular(file)), recordSchema, file, 'host-storage')
    : undefined;
}

export function formatMirrorRecord(record: MirrorRecord): Buffer {
  return Buffer.from(`${JSON.stringify(record, null, 4)}\n`);
}
