import type { Expectation } from '../ledger/known/expectation.ts';
import { type DataChanges, flagsOf } from '../order/flags.ts';
import { COMMAND_FILE, DRAFT_COMMAND } from '../phone/session.ts';
import { SWAP_FILE } from './halium.ts';

export interface Commands extends DataChanges {
  readonly keyrings: readonly string[];
  readonly formatSystem: boolean;
  readonly updates: readonly string[];
}

/**
 * Keyrings come first, so that a recovery which distrusts them stops before it has formatted anything.
 * The system is mounted before the wipe, which would otherwise unmount a system that is kept on /data.
 */
export function commandFile(commands: Commands): string {
  const { keyrings, updates, password } = commands;
  // Recovery sets a password from inside the system.
  const mounts = updates.length > 0 || password !== undefined;
  const lines = [
    ...keyrings.map((name) => `load_keyring ${name} ${name}.asc`),
    commands.formatSystem && 'format system',
    mounts && 'mount system',
    commands.wipe && 'format data',
    ...updates.map((name) => `update ${name} ${name}.asc`),
    ...flagsOf(commands).map((flag) => `enable ${flag}${flag === 'default_password' ? ` ${password}` : ''}`),
    mounts && 'unmount system',
  ];
  return lines.flatMap((line) => (line ? [`${line}\n`] : [])).join('');
}

/** What the lines of a command file, which another program may have written, will lead to. */
export function expectationFrom(lines = ''): Expectation {
  const wipe = /^format data\b/m.test(lines);
  const names = [...lines.matchAll(/^update (\S+)/gm)].map(([, name = '']) => name);
  const version = names.map((name) => /^version-(\d{1,15})\b/.exec(name)?.[1]).findLast(Boolean);
  return {
    target: version === undefined ? undefined : Number(version),
    updates: names.length > 0,
    full: /^format system\b/m.test(lines),
    wipe,
    payloads: names.map((name) => ({ name, bytes: 0 })),
    adbAfter: wipe ? 'off' : 'unknown',
  };
}

/** What may be removed from a phone's staging folder. Anything else there is somebody's own. */
export function isUpdateFile(name: string): boolean {
  // A swap file that was left half written stops every later run.
  return (
    name.startsWith(COMMAND_FILE) || name === SWAP_FILE || /\.(tar\.xz|asc)$/.test(name) || isDraft(name)
  );
}

export function isDraft(name: string): boolean {
  return name === DRAFT_COMMAND || /\.[0-9a-f]{6}\.part$/.test(name);
}
