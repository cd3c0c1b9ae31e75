import { createHash } from 'node:crypto';
import type { Header } from 'tar-stream';
import { tarEntries } from '../archive/tar.ts';
import { collect } from '../async/collect.ts';
import { causeOf, remedyFor, SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { type BuiltFile, type BuiltTarball, decompress } from '../publish/built/file.ts';
import { stemFor } from '../publish/built/pack.ts';
import { faultOf, normalPath } from '../publish/manifest.ts';
import { describeTarball, type Part } from '../publish/parts.ts';
import { readRegular } from '../store/regular-file.ts';
import { parseIni } from '../text/ini.ts';
import { msg } from '../text/message.ts';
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
  readonly form: BuiltFile['form'];
  /** What it would be to a build. */
  readonly part: Part;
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

type Listing = Pick<TarballContents, 'unpackedSize' | 'entries' | 'removals' | 'identity'>;

export async function readContents(
  file: BuiltFile,
  findings: Findings,
  signal: AbortSignal,
): Promise<TarballContents> {
  const { path, form } = file;
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of readRegular(path, { signal })) {
    hash.update(chunk);
    size += chunk.length;
  }
  // A bare image is shown as what it is installed as.
  const image = { path: `partitions/${form}`, type: 'file', size, mode: '0644', owner: '0:0' };
  const listing: Listing =
    'compression' in file
      ? await list(file, findings, signal)
      : { unpackedSize: size, entries: [image], removals: [] };
  const partitions = listing.entries.flatMap(({ path, size }) => {
    const name = /^partitions\/([^/]+)\.img$/.exec(path)?.[1];
    return name ? [{ name, size }] : [];
  });
  const { part } = describeTarball(stemFor(file), listing.entries);
  return { form, part, size, checksum: hash.digest('hex'), ...listing, partitions };
}

async function list(file: BuiltTarball, findings: Findings, signal: AbortSignal): Promise<Listing> {
  const entries: TarballEntry[] = [];
  let removals: string[] = [];
  let identity: TarballContents['identity'];
  let unpackedSize = 0;
  async function* measured(): AsyncGenerator<Buffer> {
    for await (const chunk of decompress(file, signal)) {
      unpackedSize += chunk.length;
      yield chunk;
    }
  }
  try {
    for await (const { header, body } of tarEntries(measured())) {
      const entry = entryOf(header);
      entries.push(entry);
      const fault = faultOf(file.form === 'rootfs' ? { ...header, name: entry.path } : header);
      if (fault) findings.add(file.path, 'usage', msg('{fault}.', { fault }));
      if (entry.path === 'removed' && file.form === 'update') {
        removals = (await collect(body, LIMITS.jsonBytes, 'removed')).toString().split('\n').filter(Boolean);
      } else if (entry.path === CHANNEL_INI) {
        identity = serviceSection(await collect(body, LIMITS.iniBytes, CHANNEL_INI));
      }
    }
    return { unpackedSize, entries, removals, identity };
  } catch (cause) {
    signal.throwIfAborted();
    if (cause instanceof SlipwayError) throw cause;
    throw new SlipwayError(
      'checksum-mismatch',
      msg('{path} is damaged or cut short: {cause}.', { path: file.path, cause: causeOf(cause) }),
      {
        cause,
        remedy: remedyFor('checksum-mismatch', 'localFile'),
      },
    );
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
