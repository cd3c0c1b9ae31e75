import { existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { readdir, rm, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import * as z from 'zod';
import { causeOf, hasCode, remedyFor, SlipwayError, systemCode } from '../errors.ts';
import { MiB } from '../limits.ts';
import type { Database } from '../store/database.ts';
import { freeBytes } from '../store/disk.ts';
import type { Locks } from '../store/locks.ts';
import { Records } from '../store/records.ts';
import { msg, size, withTerminalText } from '../text/message.ts';
import { validate } from '../text/validate.ts';
import { type BackupDescription, descriptionSchema } from './description.ts';
import { Draft } from './draft.ts';
import { kindOfFile, readDescription } from './read.ts';

/** A backup on this computer. */
export interface Backup {
  readonly path: string;
  readonly size: number;
  readonly encrypted: boolean;
  /** With no description, when its file was last changed. */
  readonly madeAt: string;
  /** Null where it cannot be read, as for an encrypted backup that another station made. */
  readonly description: BackupDescription | null;
}

export interface NewBackup {
  readonly folder: string;
  readonly description: BackupDescription;
  readonly passphrase: string | undefined;
  /** About how large it will be. */
  readonly bytes: number;
}

/** The history must still fit, where it is on the same disk. */
const SPARE_BYTES = 16 * MiB;

/** The backups of a station. None is ever deleted unasked. */
export class Backups {
  readonly #locks: Locks;
  readonly #defaultFolder: () => string;
  /** By path. They lead to backups in other folders, and describe those that are encrypted. */
  readonly #made: Records<BackupDescription>;
  /** The paths of the drafts of all processes, so that one which a killed process left is found. */
  readonly #drafts: Records<true>;
  readonly #writing = new Map<Draft, NewBackup & { readonly disk: number }>();

  constructor(database: Database, locks: Locks, defaultFolder: () => string) {
    this.#locks = locks;
    this.#defaultFolder = defaultFolder;
    this.#made = new Records(database, 'backup', descriptionSchema);
    this.#drafts = new Records(database, 'backup draft', z.literal(true));
  }

  folder(chosen?: string): string {
    return resolve(chosen ?? this.#defaultFolder());
  }

  /** Newest first: those in a folder or, with none given, in every folder that this station has written to. */
  async list(folder?: string): Promise<Backup[]> {
    this.#removeAbandonedDrafts();
    const made = this.#made.all();
    const folders =
      folder === undefined ? [this.folder(), ...[...made.keys()].map(dirname)] : [resolve(folder)];
    const found: Backup[] = [];
    for (const each of new Set(folders)) {
      // A drive that is not plugged in has no backups for now. One that was asked for must be there.
      const names = await readdir(each).catch((error: Error) =>
        folder === undefined ? [] : Promise.reject(error),
      );
      for (const path of names
        .filter((name) => /\.tar(\.gpg)?$/.test(name))
        .map((name) => join(each, name))) {
        const backup = await describe(path, made.get(path));
        if (backup) found.push(backup);
      }
    }
    return found.sort((a, b) => b.madeAt.localeCompare(a.madeAt));
  }

  /** Only a listed backup, so that no request can reach another file through this. */
  async require(path: string): Promise<Backup> {
    const backup = (await this.list()).find((listed) => listed.path === resolve(path));
    if (backup) return backup;
    throw new SlipwayError('usage', msg('{path} is not one of the backups of this station.', { path }), {
      remedy: withTerminalText(msg('Choose a backup from the list.'), 'Run `slipway backups` to see them.'),
    });
  }

  async delete(path: string): Promise<Backup> {
    const backup = await this.require(path);
    if (this.#locks.isHeld(lockOf(backup.path)))
      throw new SlipwayError('busy', msg('{path} is being restored.', { path: backup.path }));
    await rm(backup.path);
    this.#made.delete(backup.path);
    return backup;
  }

  /** Until this is disposed of, no station of this home deletes the backup. */
  hold(path: string): Disposable {
    return this.#locks.share(lockOf(resolve(path)));
  }

  /** Makes the folder, and throws unless it has room for this beside the backups that are being written. */
  checkRoom(folder: string, bytes: number): void {
    this.#removeAbandonedDrafts();
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
    } catch (cause) {
      const message = msg('The folder {folder} cannot be made: {cause}.', { folder, cause: causeOf(cause) });
      throw new SlipwayError('host-storage', message, { cause });
    }
    const { dev } = statSync(folder);
    const promised = [...this.#writing]
      .filter(([, { disk }]) => disk === dev)
      .reduce((sum, [draft, backup]) => sum + Math.max(0, backup.bytes - draft.written), 0);
    const free = Math.max(0, freeBytes(folder) - promised);
    const needed = bytes + SPARE_BYTES;
    if (free >= needed) return;
    throw new SlipwayError(
      'host-disk-full',
      msg('The backup needs {needed} in {folder}, but only {free} is free.', {
        folder,
        needed: size(needed),
        free: size(free),
      }),
      { remedy: remedyFor('host-disk-full', 'backup') },
    );
  }

  /** The file gets its name only once `fill` has returned, so `fill` must write the draft and verify it. */
  async make(backup: NewBackup, fill: (draft: Draft) => Promise<void>): Promise<string> {
    const { folder, description, passphrase, bytes } = backup;
    // A restore would refuse it.
    validate(description, descriptionSchema, msg('The description of the backup'), 'backup-incomplete');
    this.checkRoom(folder, bytes);
    await using cleanUp = new AsyncDisposableStack();
    const draft = new Draft(folder, description, passphrase);
    cleanUp.use(this.#locks.share(lockOf(draft.path)));
    this.#drafts.set(draft.path, true);
    this.#writing.set(draft, { ...backup, disk: statSync(folder).dev });
    cleanUp.defer(() => {
      this.#writing.delete(draft);
      this.#drafts.delete(draft.path);
    });
    await fill(cleanUp.use(draft));
    const path = await draft.keep();
    this.#made.set(path, description);
    return path;
  }

  #removeAbandonedDrafts(): void {
    for (const path of this.#drafts.all().keys()) {
      if (this.#locks.isHeld(lockOf(path)) || !existsSync(dirname(path))) continue;
      rmSync(path, { force: true });
      this.#drafts.delete(path);
    }
  }
}

function lockOf(path: string): string {
  return `backup ${path}`;
}

/** Undefined for another kind of file, and for one that this user may not read. */
async function describe(
  path: string,
  remembered: BackupDescription | undefined,
): Promise<Backup | undefined> {
  try {
    const kind = await kindOfFile(path);
    // Any file can be encrypted, so there only the name tells a backup.
    if (!kind || (kind === 'encrypted' && !remembered && !/[/\\](backup|home-only)-[^/\\]*$/.test(path)))
      return undefined;
    const { size, mtime } = await stat(path);
    const description = (kind === 'plain' ? await readableDescription(path) : remembered) ?? null;
    const madeAt = description?.madeAt ?? mtime.toJSON();
    return { path, size, encrypted: kind === 'encrypted', madeAt, description };
  } catch (error) {
    if (systemCode(error)) return undefined;
    throw error;
  }
}

/** A damaged or newer backup is still listed, so that it can be deleted, and a restore says what is wrong. */
async function readableDescription(path: string): Promise<BackupDescription | undefined> {
  try {
    return await readDescription({ path });
  } catch (error) {
    if (hasCode(error, 'bad-backup', 'too-large')) return undefined;
    throw error;
  }
}
