import { type ChildProcess, spawnSync } from 'node:child_process';
import type { Hook, HookEvent } from '../config/hooks.ts';
import { SlipwayError, systemCode } from '../errors.ts';
import { SYSTEM_CAUSES } from '../errors/system-causes.ts';
import type { JobRecord } from '../ledger/record.ts';
import { hookOutput } from '../text/hook-output.ts';
import { type Message, msg, sentences, type Value, withTerminalText } from '../text/message.ts';
import { hookName } from '../words/history.ts';

const QUOTED_CHARACTERS = 400;
const KEPT_CHARACTERS = 65_536;
/** In a group of its own, so that a Ctrl-C which only drains the line does not end it, and a timeout ends all of it. */
const GROUPED = process.platform !== 'win32';

export interface HookCall {
  readonly event: HookEvent;
  readonly hook: Hook;
  /** It gets this as JSON on its stdin. */
  readonly record: JobRecord;
  /** Added to this process's environment. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

export interface HookEnd {
  /** Why it counts as failed: it did not start, took too long, or ended with a status other than 0. */
  readonly failure?: Message;
  /** It ran to its end, so its status is its own verdict. */
  readonly hasEnded: boolean;
  /** The ends of what it printed: on stdout, on stderr, and on both in the order that it came. */
  readonly stdout: string;
  readonly stderr: string;
  readonly output: string;
}

/** Runs a hook, and throws unless it exits with 0 in time. */
export async function runHook(
  event: HookEvent,
  hook: Hook,
  record: JobRecord,
  signal: AbortSignal,
): Promise<HookEnd> {
  const end = await callHook({ event, hook, record }, signal);
  if (!end.failure) return end;
  const said = (end.stderr.trim() || end.stdout.trim()).slice(-QUOTED_CHARACTERS);
  throw new SlipwayError('hook-failed', sentences(end.failure, hookOutput(said)));
}

/** Gives how a hook ended, however that was. */
export async function callHook(call: HookCall, signal: AbortSignal): Promise<HookEnd> {
  signal.throwIfAborted();
  const end = await run(call, signal).catch((error: unknown): HookEnd => {
    // Node's own message may quote the arguments.
    const code = systemCode(error);
    const plain = SYSTEM_CAUSES[code];
    const cause = plain ? withTerminalText(plain, code) : code || msg('this system cannot pass on its words');
    const failure = msg('The {event} hook {program} could not start ({cause}).', { ...nameOf(call), cause });
    return { failure, hasEnded: false, stdout: '', stderr: '', output: '' };
  });
  signal.throwIfAborted();
  return end;
}

function nameOf({ event, hook }: HookCall): { event: Value; program: string } {
  return { event: hookName(event), program: hook.command[0] };
}

async function run(call: HookCall, signal: AbortSignal): Promise<HookEnd> {
  const { event, hook, record, env } = call;
  const [program, ...words] = hook.command;
  // Node itself starts no .cmd or .bat. This does, with each word quoted for cmd.exe.
  const { spawn } = await import('cross-spawn');
  signal.throwIfAborted();
  const child: ChildProcess = spawn(program, words, {
    env: { ...process.env, ...env },
    detached: GROUPED,
    windowsHide: true,
  });
  const { promise: ended, resolve, reject } = Promise.withResolvers<number | string | null>();
  child.on('error', reject).on('exit', (code, killer) => {
    // Not on 'close' alone: something that the hook left running may hold its output open.
    const timer = setTimeout(resolve, 200, code ?? killer);
    child.on('close', () => {
      clearTimeout(timer);
      resolve(code ?? killer);
    });
  });
  const said = { stdout: '', stderr: '', output: '' };
  // A hook need not read its input. Its pipes are missing where the system had none left.
  child.stdin?.on('error', () => {}).end(`${JSON.stringify({ event, ...record })}\n`);
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.setEncoding('utf8').on('error', () => {});
    child[stream]?.on('data', (text: string) => {
      for (const kept of [stream, 'output'] as const)
        said[kept] = (said[kept] + text).slice(-KEPT_CHARACTERS);
    });
  }

  const limit = AbortSignal.any([signal, AbortSignal.timeout(hook.timeoutSeconds * 1000)]);
  const stop = (): void => kill(child);
  limit.addEventListener('abort', stop);
  try {
    const status = await ended;
    if (status === 0) return { hasEnded: true, ...said };
    const values = { ...nameOf(call), seconds: hook.timeoutSeconds, status: String(status) };
    const failure = limit.aborted
      ? msg('The {event} hook {program} took more than {seconds} s.', values)
      : msg('The {event} hook {program} ended with {status}.', values);
    return { failure, hasEnded: !limit.aborted, ...said };
  } finally {
    limit.removeEventListener('abort', stop);
    child.stdout?.destroy();
    child.stderr?.destroy();
  }
}

function kill(child: ChildProcess): void {
  try {
    if (GROUPED && child.pid) process.kill(-child.pid, 'SIGKILL');
    else {
      // What a .cmd file has started would outlive cmd.exe.
      spawnSync('taskkill', ['/f', '/t', '/pid', String(child.pid)], { stdio: 'ignore', windowsHide: true });
      child.kill('SIGKILL');
    }
  } catch {
    // It has just ended, or it runs as another user. The job need not wait for it either way.
    child.emit('exit', child.exitCode, 'SIGKILL');
  }
}
