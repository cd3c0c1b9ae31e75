import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';

export const LAUNCHER = join(import.meta.dirname, '../../bin/slipway.js');

/** Runs the built command with these words alone, as a person does in a pipe. */
export async function runSlipway(args: string[], env: NodeJS.ProcessEnv, cwd?: string) {
  const child = spawn(process.execPath, [LAUNCHER, ...args], { env, cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  const [[status], stdout, stderr] = await Promise.all([
    once(child, 'close'),
    text(child.stdout),
    text(child.stderr),
  ]);
  return { status, stdout, stderr };
}

/** Starts the built command with `--json`, under `wrapper` where there is one. `env` is all that it inherits. */
export function startSlipway(args: string[], env: NodeJS.ProcessEnv, wrapper: string[] = []) {
  const [program, ...words] = [...wrapper, process.execPath, LAUNCHER, '--json', ...args];
  const child = spawn(program, words, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const lines: string[] = [];
  const events = new EventEmitter();
  createInterface({ input: child.stdout }).on('line', (line) => events.emit('line', lines.push(line)));
  // A line that is not JSON throws, since --json promises that there is none.
  const records = () => lines.map((line) => JSON.parse(line));

  const done = Promise.all([once(child, 'close'), child.stderr.toArray()]).then(
    ([[status, signal], errors]) => ({
      status,
      signal,
      stderr: String(Buffer.concat(errors)),
      records: records(),
      results: records().filter(({ type }) => type === 'result'),
    }),
  );

  /** The first record that matches, past or future. Rejects where the command ends without one. */
  async function until(matches: (record) => unknown) {
    while (!records().some(matches)) {
      const ended = await Promise.race([once(events, 'line').then(() => undefined), done]);
      if (ended && !ended.records.some(matches)) {
        throw new Error(`slipway ended without such a record:\n${lines.join('\n')}\n${ended.stderr}`);
      }
    }
    return records().find(matches);
  }

  return { child, records, until, done };
}
