import { COMMAND_FILE } from '../phone/phone.ts';

export const DRAFT_COMMAND = `${COMMAND_FILE}.new`;

/** What recovery does to the data partition. */
export interface DataChanges {
  readonly wipe?: boolean;
  readonly factoryWipe?: boolean;
  readonly developerMode?: boolean;
  readonly mtp?: boolean;
  readonly adbOnlock?: boolean;
  readonly password?: string;
}

export interface Commands extends DataChanges {
  readonly keyrings: readonly string[];
  readonly formatSystem: boolean;
  readonly updates: readonly string[];
}

/** Keyrings come first, so that a recovery which distrusts them stops before it has formatted anything. */
export function commandFile(commands: Commands): string {
  const { keyrings, updates, password } = commands;
  const lines = [
    ...keyrings.map((name) => `load_keyring ${name} ${name}.asc`),
    commands.wipe && 'format data',
    commands.formatSystem && 'format system',
    updates.length > 0 && 'mount system',
    ...updates.map((name) => `update ${name} ${name}.asc`),
    ...flagsOf(commands).map((flag) => `enable ${flag}${flag === 'default_password' ? ` ${password}` : ''}`),
    updates.length > 0 && 'unmount system',
  ];
  return lines.flatMap((line) => (line ? [`${line}\n`] : [])).join('');
}

/** Recovery's names for what is to be enabled. */
export function flagsOf(changes: DataChanges): string[] {
  const flags = {
    factory_wipe: changes.factoryWipe,
    developer_mode: changes.developerMode,
    mtp: changes.mtp,
    adb_onlock: changes.adbOnlock,
    default_password: changes.password,
  };
  return Object.entries(flags).flatMap(([flag, wanted]) => (wanted ? [flag] : []));
}

/** What may be removed from a phone's inbox. Anything else there is somebody's own. */
export function isUpdateFile(name: string): boolean {
  return name.startsWith(COMMAND_FILE) || /\.(tar\.xz|asc)$/.test(name) || isDraft(name);
}

export function isDraft(name: string): boolean {
  return name === DRAFT_COMMAND || /\.[0-9a-f]{6}\.part$/.test(name);
}
