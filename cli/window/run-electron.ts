import { spawn } from 'node:child_process';
import { addAbortListener, once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../core/errors.ts';
import { type Launch, LAUNCH_VARIABLE, WINDOW_IS_OPEN } from '../../service/desktop/launch.ts';
import { type ElectronCommand, NoElectron } from './find-electron.ts';

export interface Ending {
  /** False where another Slipway was open, and came to the front instead. */
  readonly opened: boolean;
  readonly failure?: string;
}

const OPEN_MS = 60_000;
const LAST_WORDS_MS = 200;
const MAX_REASON = 600;

/** Runs the window to its end. Throws `NoElectron` where it never showed. */
export async function runElectron(
  [binary, ...args]: ElectronCommand,
  launch: Launch,
  signal: AbortSignal,
  openMs = OPEN_MS,
): Promise<Ending> {
  const child = spawn(binary, args, {
    // The terminals of editors that are built on Electron may have left that variable set.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined, [LAUNCH_VARIABLE]: JSON.stringify(launch) },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let opened = false;
  let fatal: string | undefined;
  let last: string | undefined;
  using deadline = setTimeout(() => {
    fatal = 'it showed no window in time';
    child.kill('SIGKILL');
  }, openMs);
  createInterface(child.stdout).on('line', (line) => {
    if (line !== WINDOW_IS_OPEN) return;
    opened = true;
    clearTimeout(deadline);
  });
  createInterface(child.stderr).on('line', (line) => {
    // Chromium begins each line with [pid:time:LEVEL:source].
    last = line.replace(/^\[.*?\] /, '').trim() || last;
    if (line.includes(':FATAL:')) fatal ??= last;
  });
  // Electron takes SIGTERM as Quit, and asks first in mid-job. On Windows it would end outright.
  using _quitting = addAbortListener(signal, () => process.platform === 'win32' || child.kill());

  const closed = new Promise((resolve) => child.on('close', resolve));
  await once(child, 'exit').catch((error: unknown) => {
    throw new NoElectron(messageOf(error));
  });
  // A helper process may hold the pipes for longer.
  await Promise.race([closed, delay(LAST_WORDS_MS)]);
  if (child.exitCode === 0) return { opened };
  const reason = fatal ?? last ?? `it ended with ${child.signalCode ?? `status ${child.exitCode}`}`;
  // Whole, because Chromium names the cure last: for the sandbox, the file that must be setuid root.
  const failure = reason.replace(/\.$/, '').slice(0, MAX_REASON);
  if (!opened) throw new NoElectron(failure);
  return { opened, failure };
}
