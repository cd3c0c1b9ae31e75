// It never imports `electron`: from Node, that starts a download with no time limit.
import { execFile } from 'node:child_process';
import { accessSync, constants, existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** Its message completes "Electron cannot start (…)". */
export class NoElectron extends Error {}

export type ElectronCommand = readonly [binary: string, ...args: string[]];

const FETCH_MS = 180_000;

export async function findElectron(
  signal: AbortSignal,
  tell: (text: string) => void,
): Promise<ElectronCommand> {
  // In a desktop package, this command is itself Electron, running as Node.
  if (process.versions.electron) return [process.execPath];
  const app = folderOf('slipway');
  // Electron's own variable, for systems such as NixOS that bring their own binary.
  const own = process.env.ELECTRON_OVERRIDE_DIST_PATH;
  if (own) return [join(own, 'electron'), app];
  const folder = folderOf('electron');
  return [binaryIn(folder) ?? (await fetchBinary(folder, signal, tell)), app];
}

function folderOf(name: string): string {
  try {
    return dirname(fileURLToPath(import.meta.resolve(`${name}/package.json`)));
  } catch {
    throw new NoElectron(`the ${name} package is not installed`);
  }
}

/** `folder` is the electron package, which comes without its binary. */
export function binaryIn(folder: string): string | undefined {
  const note = join(folder, 'path.txt');
  const binary = existsSync(note) ? join(folder, 'dist', readFileSync(note, 'utf8')) : undefined;
  return binary && existsSync(binary) ? binary : undefined;
}

export async function fetchBinary(
  folder: string,
  signal: AbortSignal,
  tell: (text: string) => void,
  timeout = FETCH_MS,
): Promise<string> {
  try {
    accessSync(folder, constants.W_OK);
  } catch {
    throw new NoElectron(`its binary is missing, and this user cannot write to ${folder}`);
  }
  tell('Fetching the Electron binary, once. `slipway --browser` does without it.');
  await Promise.allSettled([
    promisify(execFile)(process.execPath, [join(folder, 'install.js')], {
      env: { NODE_USE_ENV_PROXY: '1', ...process.env },
      maxBuffer: Infinity,
      signal,
      timeout,
    }),
  ]);
  const binary = binaryIn(folder);
  if (!binary)
    throw new NoElectron('its binary could not be fetched; `npx install-electron` tries with no time limit');
  return binary;
}
