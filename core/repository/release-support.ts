import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { Memo } from '../async/memo.ts';
import { LIMITS } from '../limits.ts';
import type { Database } from '../store/database.ts';
import { Records } from '../store/records.ts';
import { parseJson } from '../text/json.ts';
import { DEFAULT_SERVER } from './server.ts';
import type { Source } from './source.ts';

/** In a tree of one's own, and in a mirror. UBports keeps its list on another host. */
export const RELEASES_PATH = 'meta-release.json';
const UBPORTS_RELEASES = `https://releases.ubuntu-touch.io/${RELEASES_PATH}`;

const releasesSchema = z.array(
  z.object({
    series: z.string(),
    supportStatus: z.string(),
    systemImageChannels: z.record(z.string(), z.unknown()).default({}),
  }),
);

const endedSchema = z.array(z.object({ series: z.string(), channels: z.array(z.string()) }));

/** The releases that get no more updates. */
export type EndedReleases = z.infer<typeof endedSchema>;

const ASK_EVERY_MS = 3_600_000;
/** A firewall may let only the image server through. */
const WAIT_MS = 1500;

/** What a server says of its releases. That is not signed and may be absent, so it only ever leads to a warning. */
export class ReleaseSupport {
  readonly #source: Source;
  readonly #stored: Records<EndedReleases>;
  readonly #asked = new Memo<unknown>(ASK_EVERY_MS);

  constructor(source: Source, database: Database) {
    this.#source = source;
    this.#stored = new Records(database, 'ended releases', endedSchema);
  }

  /** Never rejects. Where the answer is late or cannot be read, the last one holds. */
  async ended(): Promise<EndedReleases> {
    await this.#asked.get('', () => {
      const late = new Promise((resolve) => setTimeout(resolve, WAIT_MS).unref());
      return Promise.race([this.#learn().catch(() => {}), late]);
    });
    return Promise.try(() => this.#stored.get(this.#source.address) ?? []).catch(() => []);
  }

  async #learn(): Promise<void> {
    const { address, isOffline } = this.#source;
    if (isOffline) return;
    const path = address === DEFAULT_SERVER ? UBPORTS_RELEASES : RELEASES_PATH;
    const bytes = await this.#source.document(path, { limit: LIMITS.releasesBytes });
    const ended = (bytes ? parseJson(bytes, releasesSchema, RELEASES_PATH, 'bad-index') : [])
      .filter(({ supportStatus }) => supportStatus === 'end-of-life')
      .map(({ series, systemImageChannels }) => ({ series, channels: Object.keys(systemImageChannels) }));
    if (!isDeepStrictEqual(ended, this.#stored.get(address) ?? [])) this.#stored.set(address, ended);
  }
}

/** The list for a mirror, which holds only the releases that have ended. */
export function formatReleases(ended: EndedReleases): Buffer {
  const releases = ended.map(({ series, channels }) => ({
    series,
    supportStatus: 'end-of-life',
    systemImageChannels: Object.fromEntries(channels.map((channel) => [channel, {}])),
  }));
  return Buffer.from(`${JSON.stringify(releases, null, 4)}\n`);
}
