import { spawn } from 'node:child_process';

export interface Ran {
  /** Null where it was stopped. */
  readonly status: number | null;
  /** The end of stdout and stderr together. */
  readonly output: string;
}

export interface RunOptions {
  readonly deadlineMs: number;
  readonly signal?: AbortSignal;
  /** Sees the output as it grows. It may give a time in ms, after which the program is stopped unless it says more. */
  readonly watch?: (output: string) => number | undefined;
  readonly env?: NodeJS.ProcessEnv;
}

const MAX_OUTPUT = 64 * 1024;

/** Runs a program to its end or its deadline. It rejects only where the program does not start. */
export function runProgram(program: string, words: readonly string[], options: RunOptions): Promise<Ran> {
  const { deadlineMs, signal, watch, env } = options;
  signal?.throwIfAborted();
  // In a group of its own, so that a Ctrl-C in the terminal does not reach a write.
  const child = spawn(program, words, {
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
    windowsHide: true,
    env: { ...process.env, ...env },
  });
  const { promise, resolve, reject } = Promise.withResolvers<Ran>();
  let output = '';
  let silence: NodeJS.Timeout | undefined;
  const stop = (): void => {
    try {
      if (process.platform !== 'win32' && child.pid) process.kill(-child.pid, 'SIGKILL');
      else child.kill('SIGKILL');
    } catch {
      // It has just ended.
    }
  };
  const take = (text: string): void => {
    output = (output + text).slice(-MAX_OUTPUT);
    clearTimeout(silence);
    const limitMs = watch?.(output);
    if (limitMs !== undefined) silence = setTimeout(stop, limitMs);
  };
  // Its pipes are missing where the system had none left.
  for (const stream of [child.stdout, child.stderr]) stream?.setEncoding('utf8').on('data', take);
  child.on('error', reject).on('close', (status) => resolve({ status, output }));
  const timer = setTimeout(stop, deadlineMs);
  signal?.addEventListener('abort', stop);
  return promise.finally(() => {
    clearTimeout(timer);
    clearTimeout(silence);
    signal?.removeEventListener('abort', stop);
  });
}
