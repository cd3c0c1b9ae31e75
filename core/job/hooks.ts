import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import * as z from 'zod';
import { messageOf, SlipwayError } from '../errors.ts';
import type { JobRecord } from '../ledger/record.ts';

/** `apply` takes the place of the reboot into recovery. */
export const HOOK_EVENTS = ['before', 'success', 'failure', 'apply'] as const;
export type HookEvent = (typeof HOOK_EVENTS)[number];

export const hookSchema = z.object({
  /** A program and its arguments. No shell reads them. */
  command: z.tuple([z.string().min(1)], z.string()),
  timeoutSeconds: z.int().min(1).max(3600),
});

export type Hook = z.infer<typeof hookSchema>;

const QUOTED_CHARACTERS = 400;

/** The hook as it is kept: it will be run from other folders. */
export function hookToKeep({ command: [program, ...words], timeoutSeconds }: Hook): Hook {
  if (words.length === 0 && /\s/.test(program) && !existsSync(program)) {
    throw new SlipwayError('usage', `There is no program named "${program}".`, {
      remedy: 'No shell reads a hook: give the program and each argument as words of their own.',
    });
  }
  return { command: [basename(program) === program ? program : resolve(program), ...words], timeoutSeconds };
}

/** Runs a hook with the record as JSON on its stdin. Throws unless it exits with 0 in time. */
export async function runHook(
  event: HookEvent,
  hook: Hook,
  record: JobRecord,
  signal: AbortSignal,
): Promise<void> {
  signal.throwIfAborted();
  const [program, ...words] = hook.command;
  // In a group of its own, so that a Ctrl-C which only drains the line does not end it, and a timeout ends all of it.
  const grouped = process.platform !== 'win32';
  const child = spawn(program, words, {
    stdio: ['pipe', 'ignore', 'pipe'],
    detached: grouped,
    windowsHide: true,
  });
  let said = '';
  child.stderr
    .setEncoding('utf8')
    .on('data', (text: string) => (said = (said + text).slice(-QUOTED_CHARACTERS)));
  // A hook need not read its input.
  child.stdin.on('error', () => {}).end(`${JSON.stringify({ event, ...record })}\n`);

  const limit = AbortSignal.any([signal, AbortSignal.timeout(hook.timeoutSeconds * 1000)]);
  const stop = (): void =>
    void (grouped && child.pid ? process.kill(-child.pid, 'SIGKILL') : child.kill('SIGKILL'));
  limit.addEventListener('abort', stop);
  const failure = await new Promise<string | undefined>((resolve) => {
    child.on('error', (error) => resolve(`could not start: ${messageOf(error)}`));
    child.on('exit', (code, killer) => {
      limit.removeEventListener('abort', stop);
      const how = limit.aborted ? `took more than ${hook.timeoutSeconds} s` : `ended with ${code ?? killer}`;
      // Not on 'close' alone: something that the hook left running may hold its stderr open.
      const timer = setTimeout(resolve, 200, code === 0 ? undefined : how);
      child.on('close', () => {
        clearTimeout(timer);
        resolve(code === 0 ? undefined : how);
      });
    });
  });
  limit.removeEventListener('abort', stop);
  child.stderr.destroy();
  signal.throwIfAborted();
  if (failure)
    throw new SlipwayError('hook-failed', `The ${event} hook ${program} ${failure}. ${said.trim()}`.trim());
}
