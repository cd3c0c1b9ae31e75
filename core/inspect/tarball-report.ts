import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { Header } from 'tar-stream';
import { tarEntries } from '../archive/tar.ts';
import { unpackedSize, unxz } from '../archive/xz.ts';
import { collect } from '../async/collect.ts';
import { messageOf, remedyFor, SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { faultOf, normalPath } from '../publish/manifest.ts';
import { parseIni } from '../text/ini.ts';
import type { Findings } from './findings.ts';

export interface TarballEntry {
  readonly path: string;
  readonly type: string;
  readonly size: number;
  /** In octal. */
  readonly mode: string;
  /** `UID:GID`. */
  readonly owner: string;
  readonly link?: string;
}

export interface TarballContents {
  readonly size: number;
  /** SHA-256. */
  readonly checksum: string;
  readonly unpackedSize: number;
  readonly entries: readonly TarballEntry[];
  readonly partitions: readonly { readonly name: string; readonly size: number }[];
  readonly removals: readonly string[];
  /** What a version file tells the phone: the `[service]` section of its channel.ini. */
  readonly identity?: Readonly<Record<string, string>>;
}

const CHANNEL_INI = 'system/etc/system-image/channel.ini';

export async function readContents(
  file: string,
  findings: Findings,
  signal: AbortSignal,
): Promise<TarballContents> {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of createReadStream(file, { signal }) as AsyncIterable<Buffer>) {
    hash.update(chunk);
    size += chunk.length;
  }
  const entries: TarballEntry[] = [];
  let removals: string[] = [];
  let identity: TarballContents['identity'];
  try {
    for await (const { header, body } of tarEntries(unxz(createReadStream(file, { signal })))) {
      const entry = entryOf(header);
      entries.push(entry);
      const fault = faultOf(header);
      if (fault) findings.add(file, 'usage', `${fault}.`);
      if (entry.path === 'removed') {
        removals = (await collect(body, LIMITS.jsonBytes, 'removed')).toString().split('\n').filter(Boolean);
      } else if (entry.path === CHANNEL_INI) {
        identity = serviceSection(await collect(body, LIMITS.iniBytes, CHANNEL_INI));
      }
    }
    const partitions = entries.flatMap(({ path, size }) => {
      const name = /^partitions\/([^/]+)\.img$/.exec(path)?.[1];
      return name ? [{ name, size }] : [];
    });
    const checksum = hash.digest('hex');
    return {
      size,
      checksum,
      unpackedSize: await unpackedSize(file),
      entries,
      partitions,
      removals,
      identity,
    };
  } catch (cause) {
    signal.throwIfAborted();
    if (cause instanceof SlipwayError) throw cause;
    throw new SlipwayError('checksum-mismatch', `${file} is not a whole .tar.xz: ${messageOf(cause)}.`, {
      cause,
      remedy: remedyFor('checksum-mismatch', 'localFile'),
    });
  }
}

function entryOf({ name, type, size, mode, uid, gid, linkname }: Header): TarballEntry {
  return {
    path: normalPath(name) || '.',
    type: type ?? 'unknown',
    size,
    mode: (mode & 0o7777).toString(8).padStart(4, '0'),
    owner: `${uid}:${gid}`,
    link: linkname ?? undefined,
  };
}

function serviceSection(bytes: Buffer): Record<string, string> {
  const prefix = 'service.';
  const values = [...parseIni({ name: CHANNEL_INI, bytes })].filter(([key]) => key.startsWith(prefix));
  return Object.fromEntries(values.map(([key, value]) => [key.slice(prefix.length), value]));
}
