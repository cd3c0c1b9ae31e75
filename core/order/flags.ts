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
  /** The phone ends switched off. */
  readonly powerOff?: boolean;
}

/** Recovery's names for what it can enable. */
export const FLAGS = ['factory_wipe', 'developer_mode', 'mtp', 'adb_onlock', 'default_password'] as const;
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
  return FLAGS.filter((flag) => wanted[flag]);
}
