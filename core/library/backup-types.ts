import type { WithFields } from './record-types.ts';
import type { Result, Watch } from './types.ts';

export interface BackupTarget {
  /** Default: the setting `backup_folder`. */
  readonly backupFolder?: string;
  /** It encrypts the backup with OpenPGP, and is not stored. */
  readonly passphrase?: string;
}

export interface BackupFirst extends BackupTarget {
  /** Make a backup first. Where it is not whole, nothing else is done. */
  readonly backup?: boolean;
}

export interface BackupOptions extends BackupTarget, WithFields {
  /** From the started and unlocked phone, which can read encrypted folders. It has no apps and no system settings. */
  readonly homeOnly?: boolean;
}

export interface RestoreOptions extends WithFields {
  readonly passphrase?: string;
}

export interface BackupResult extends Omit<Result, 'outcome'> {
  readonly outcome: 'backed-up' | 'failed';
}

export interface RestoreResult extends Omit<Result, 'outcome'> {
  readonly outcome: 'restored' | 'failed';
}

export interface StoredBackup {
  readonly path: string;
  /** In bytes. */
  readonly size: number;
  readonly encrypted: boolean;
  /** ISO 8601. */
  readonly madeAt: string;
  /** Null where it cannot be read, as for an encrypted backup that another station made. */
  readonly description: {
    readonly scope: 'all' | 'home';
    readonly serial: string;
    readonly model: string | null;
    readonly channel: string | null;
    readonly build: number | null;
    readonly fields?: Readonly<Record<string, string>>;
  } | null;
}

export interface Backups {
  /** Copies the owner's data to this computer. The result's `backup` is the file. */
  backup(serial: string, options?: BackupOptions, watch?: Watch): Promise<BackupResult>;
  /** Replaces the owner's data. Nobody is asked: getting consent is the caller's job. */
  restore(serial: string, file: string, options?: RestoreOptions, watch?: Watch): Promise<RestoreResult>;
  /** Newest first: those in a folder or, with none given, in every folder that this station has written to. */
  backups(folder?: string): Promise<StoredBackup[]>;
  /** `path` is that of one of the station's backups. */
  deleteBackup(path: string): Promise<void>;
}
