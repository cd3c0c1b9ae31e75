import type { Emitter } from '../../core/async/emitter.ts';
import { problemOf } from '../../core/errors.ts';
import type { ResetOrder } from '../../core/order/order.ts';

/** The name on the bus, and the interface's. */
export const NAME = 'com.canonical.SystemImage';
export const ROOT_PATH = '/Service';

/** A signal's name, then its arguments. */
export type Signal =
  | [
      'UpdateAvailableStatus',
      isAvailable: boolean,
      downloading: boolean,
      version: string,
      size: number,
      lastUpdate: string,
      reason: string,
    ]
  | ['DownloadStarted']
  | ['UpdateProgress', percentage: number, eta: number]
  | ['UpdatePaused', percentage: number]
  | ['UpdateDownloaded']
  | ['UpdateFailed', failuresInARow: number, reason: string]
  | ['Applied', status: boolean]
  | ['Rebooting', status: boolean]
  | ['SettingChanged', key: string, value: string];

export type Send = (...signal: Signal) => void;

/** Each one's signature, then its arguments' names. */
export const SIGNALS: Record<Signal[0], [string, ...string[]]> = {
  UpdateAvailableStatus: [
    'bbsiss',
    'is_available',
    'downloading',
    'available_version',
    'update_size',
    'last_update_date',
    'error_reason',
  ],
  DownloadStarted: [''],
  UpdateProgress: ['id', 'percentage', 'eta'],
  UpdatePaused: ['i', 'percentage'],
  UpdateDownloaded: [''],
  UpdateFailed: ['is', 'consecutive_failure_count', 'last_reason'],
  Applied: ['b', 'status'],
  Rebooting: ['b', 'status'],
  SettingChanged: ['ss', 'key', 'value'],
};

/** The reason for an update that waits for DownloadUpdate. */
export const PAUSED = 'paused';

export type Information = Readonly<
  Record<
    | 'current_build_number'
    | 'target_build_number'
    | 'device_name'
    | 'channel_name'
    | 'last_update_date'
    | 'version_detail'
    | 'last_check_date',
    string
  > &
    Partial<Record<'target_version_detail' | 'system' | 'data' | 'wipe_is_set' | 'unfinished_job', string>>
>;

/** What one object on the bus does. A method that gives nothing answers with signals. */
export interface Updater {
  check(): void;
  download(): void;
  apply(): void;
  allowMetered(): void;
  /** These two give '', or why they did not work. */
  cancel(): string;
  pause(): string;
  information(): Promise<Information>;
  reset(kind: ResetOrder['kind']): Promise<void>;
  channels(): Promise<string[]>;
  setChannel(channel: string): Promise<boolean>;
  setBuild(build: number): void;
}

/** What stands behind the bus name: a station, or a script. */
export interface Backend {
  readonly signalled: Emitter<{ readonly paths: readonly string[]; readonly signal: Signal }>;
  /** The objects below the root. */
  readonly children: readonly string[];
  readonly childrenChanged: Emitter;
  /** While this holds, the service is not idle. */
  readonly isBusy: boolean;
  updaterAt(path: string): Promise<Updater>;
  getSetting(key: string): string;
  /** An invalid value is ignored. */
  setSetting(key: string, value: string): void;
  /** Only a scenario can go back to its start. */
  readonly restart?: () => void;
  /** Stops checks and downloads, and resolves once no phone is being worked on. */
  close(): Promise<void>;
}

/** A failure as one string, since that is all that the interface has room for. */
export function reasonOf(error: unknown): string {
  const { message, remedy } = problemOf(error);
  return `${message} ${remedy}`;
}
