import { type ChildProcess, spawnSync } from 'node:child_process';
import type { Hook, HookEvent } from '../config/hooks.ts';
import { SlipwayError, systemCode } from '../errors.ts';
import { SYSTEM_CAUSES } from '../errors/system-causes.ts';
import type { JobRecord } from '../ledger/record.ts';
import { type Message, msg, sentences, verbatim, withTerminalText } from '../text/message.ts';

const QUOTED_CHARACTERS = 400;
/** In a group of its own, so that a Ctrl-C which only drains the line does not end it, and a timeout ends all of it. */
const GROUPED = process.platform !== 'win32';

/** Runs a hook with the record as JSON on its stdin. Throws unless it exits with 0 in time. */
export async function runHook(
  event: HookEvent,
  hook: Hook,
  record: JobRecord,
  signal: AbortSignal,
): Promise<void> {
  signal.throwIfAborted();
  const name = { event, program: hook.command[0] };
  const failure = await run(name, hook, `${JSON.stringify({ event, ...record })}\n`, signal).catch(
    (error: unknown) => {
      // Node's own message may quote the arguments.
      const code = systemCode(error);
      const plain = SYSTEM_CAUSES[code];
      const cause = plain
        ? withTerminalText(plain, code)
        : code || msg('this system cannot pass on its words');
      return msg('The {event} hook {program} could not start ({cause}).', { ...name, cause });
    },
  );
  signal.throwIfAborted();
  if (failure) throw new SlipwayError('hook-failed', failure);
}

/** Gives how the hook failed, where it did. */
async function run(
  name: { event: string; program: string },
  { command, timeoutSeconds }: Hook,
  input: string,
  signal: AbortSignal,
): Promise<Message | undefined> {
  const [program, ...words] = command;
  // Node itself starts no .cmd or .bat. This does, with each word quoted for cmd.exe.
  const { spawn } = await import('cross-spawn');
  signal.throwIfAborted();
  const child: ChildProcess = spawn(program, words, {
    stdio: ['pipe', 'ignore', 'pipe'],
    detached: GROUPED,
    windowsHide: true,
  });
  const { promise: ended, resolve, reject } = Promise.withResolvers<number | string | null>();
  child.on('error', reject).on('exit', (code, killer) => {
    // Not on 'close' alone: something that the hook left running may hold its stderr open.
    const timer = setTimeout(resolve, 200, code ?? killer);
    child.on('close', () => {
      clearTimeout(timer);
      resolve(code ?? killer);
    });
  });
  let said = '';
  // A hook need not read its input. Its pipes are missing where the system had none left.
  child.stdin?.on('error', () => {}).end(input);
  child.stderr?.setEncoding('utf8').on('error', () => {});
  child.stderr?.on('data', (text: string) => (said = (said + text).slice(-QUOTED_CHARACTERS)));

  const limit = AbortSignal.any([signal, AbortSignal.timeout(timeoutSeconds * 1000)]);
  const stop = (): void => kill(child);
  limit.addEventListener('abort', stop);
  try {
    const status = await ended;
    if (status === 0) return undefined;
    const failure = limit.aborted
      ? msg('The {event} hook {program} took more than {seconds} s.', { ...name, seconds: timeoutSeconds })
      : msg('The {event} hook {program} ended with {status}.', { ...name, status: String(status) });
    return sentences(failure, verbatim(said.trim()));
  } finally {
    limit.removeEventListener('abort', stop);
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
