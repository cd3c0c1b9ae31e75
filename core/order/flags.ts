export interface WifiNetwork {
  /** The same for two files of one network, so that the later one replaces the earlier. */
  readonly fileName: string;
  readonly keyfile: string;
}

/** What a phone gets for use without its screen. It holds passwords, so it is never stored. */
export interface Setup {
  /** Lines for `authorized_keys`. */
  readonly sshKeys: readonly string[];
  readonly networks: readonly WifiNetwork[];
  readonly skipWizard: boolean;
}

/** What an order does to the data partition. */
export interface DataChanges {
  readonly wipe?: boolean;
  /** The wipe overwrites the whole partition. */
  readonly erase?: boolean;
  readonly factoryWipe?: boolean;
  readonly developerMode?: boolean;
  readonly mtp?: boolean;
  readonly adbOnlock?: boolean;
  readonly password?: string;
  readonly setup?: Setup;
  readonly removeForcedAdb?: boolean;
  /** The system is seen to start between two wipes. */
  readonly bootTest?: boolean;
  /** The phone ends switched off. */
  readonly powerOff?: boolean;
}

/** Recovery's names for what it can enable. */
const RECOVERY_FLAGS = ['factory_wipe', 'developer_mode', 'mtp', 'adb_onlock', 'default_password'] as const;

/** With those that only Slipway writes. */
export const FLAGS = [...RECOVERY_FLAGS, 'ssh_key', 'wifi', 'skip_wizard'] as const;
export type Flag = (typeof FLAGS)[number];

export const FLAG_STATES = ['set', 'lost', 'unknown'] as const;
export type FlagStates = Partial<Record<Flag, (typeof FLAG_STATES)[number]>>;

export function flagsOf(changes: DataChanges): Flag[] {
  const wanted = {
    factory_wipe: changes.factoryWipe,
    developer_mode: changes.developerMode,
    mtp: changes.mtp,
    adb_onlock: changes.adbOnlock,
    default_password: changes.password,
  };
  return RECOVERY_FLAGS.filter((flag) => wanted[flag]);
}
