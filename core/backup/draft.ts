import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync, type WriteStream } from 'node:fs';
import { open, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { causeOf, remedyFor, SlipwayError, systemCode } from '../errors.ts';
import { MiB } from '../limits.ts';
import { isDiskFull } from '../store/disk.ts';
import { replaceFile } from '../store/replace-file.ts';
import { msg } from '../text/message.ts';
import type { BackupDescription } from './description.ts';
import { backupOf } from './format.ts';

const OWNER_ONLY = 0o600;
const FILE_CALLS = ['open', 'write', 'writev', 'fsync', 'close'];

/** A backup while it is written, under a name that nobody takes for one. Disposing of it removes what was not kept. */
export class Draft implements AsyncDisposable {
  readonly path: string;
  readonly #folder: string;
  readonly #description: BackupDescription;
  readonly #passphrase: string | undefined;
  #file: WriteStream | undefined;

  constructor(folder: string, description: BackupDescription, passphrase: string | undefined) {
    this.path = join(folder, `.unfinished-${randomUUID()}.part`);
    this.#folder = folder;
    this.#description = description;
    this.#passphrase = passphrase;
  }

  /** The bytes on the disk so far. */
  get written(): number {
    return this.#file?.bytesWritten ?? 0;
  }

  /** `entries` are tar entries with no end of archive after them. What they throw passes unchanged. */
  async write(entries: AsyncIterable<Buffer>): Promise<void> {
    const plain = backupOf(this.#description, entries);
    const passphrase = this.#passphrase;
    const bytes = passphrase ? (await import('./encryption.ts')).encrypted(plain, passphrase) : plain;
    const file = createWriteStream(this.path, {
      flags: 'wx',
      mode: OWNER_ONLY,
      flush: true,
      highWaterMark: MiB,
    });
    this.#file = file;
    try {
      await pipeline(bytes, file);
    } catch (cause) {
      // Until it is closed, Windows does not let it be removed.
      if (!file.closed) await new Promise<void>((resolve) => file.once('close', resolve));
      const isOfDisk =
        !(cause instanceof SlipwayError) &&
        FILE_CALLS.includes((cause as NodeJS.ErrnoException).syscall ?? '');
      throw isOfDisk ? this.#notWritten(cause) : cause;
    }
  }

  /** Gives it its name, and never that of another backup. */
  async keep(): Promise<string> {
    const { serial, model, scope, madeAt } = this.#description;
    const time = madeAt.slice(0, 19).replace('T', '-').replaceAll(':', '');
    const words = [scope === 'home' ? 'home-only' : 'backup', model, serial, time];
    const name = words.flatMap((word) => word?.slice(0, 64).replace(/[^\w-]+/g, '_') ?? []).join('-');
    const extension = this.#passphrase ? '.tar.gpg' : '.tar';
    let path = join(this.#folder, `${name}${extension}`);
    for (let nth = 2; existsSync(path); nth++) path = join(this.#folder, `${name}-${nth}${extension}`);
    await replaceFile(this.path, path);
    await syncFolder(this.#folder);
    return path;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await rm(this.path, { force: true });
  }

  #notWritten(cause: unknown): SlipwayError {
    const folder = this.#folder;
    if (systemCode(cause) === 'EFBIG') {
      return new SlipwayError(
        'host-disk-full',
        msg('The backup is too large for the drive of {folder}.', { folder }),
        {
          cause,
          remedy: remedyFor('host-disk-full', 'fat32'),
        },
      );
    }
    if (isDiskFull(cause)) {
      return new SlipwayError('host-disk-full', msg('The disk of {folder} became full.', { folder }), {
        cause,
        remedy: remedyFor('host-disk-full', 'backup'),
      });
    }
    const message = msg('The backup cannot be written in {folder}: {cause}.', {
      folder,
      cause: causeOf(cause),
    });
    return new SlipwayError('host-storage', message, { cause });
  }
}

/** FAT and exFAT have no modes. Windows has none of this kind, and goes by the folder's rights. */
export async function othersMayRead(path: string): Promise<boolean> {
  return process.platform !== 'win32' && ((await stat(path)).mode & 0o077) !== 0;
}

/** A wipe may follow at once, so the name must survive a power cut. Windows and some network drives cannot do this. */
async function syncFolder(folder: string): Promise<void> {
  try {
    await using handle = await open(folder);
    await handle.sync();
  } catch (error) {
    if (!['EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP', 'EACCES'].includes(systemCode(error))) throw error;
  }
}
