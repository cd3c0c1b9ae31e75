import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { compileCache } from './fixtures.ts';
import { NO_INSTALL_SERVICES } from './no-install-services.ts';
import { runReused, type Command } from './reused/reused.ts';

export const LAUNCHER = join(import.meta.dirname, '../../bin/slipway.js');

/** Runs the built command with these words alone, as a person does in a pipe. */
export async function runSlipway(
  args: string[],
  env: NodeJS.ProcessEnv,
  cwd?: string,
  more?: Partial<Command>,
) {
  const { status, stdout, stderr } = await runReused({
    args,
    env: { ...NO_INSTALL_SERVICES, ...env },
    cwd,
    ...more,
  });
  return { status, stdout, stderr };
}

/** Runs the built command with `--json`, to its end. */
export async function askSlipway(args: string[], env: NodeJS.ProcessEnv, more?: Partial<Command>) {
  const { stdout, ...ended } = await runReused({
    args: ['--json', ...args],
    env: { ...NO_INSTALL_SERVICES, ...env },
    ...more,
  });
  return { ...ended, ...parse(stdout.split('\n').slice(0, -1)) };
}

/** A line that is not JSON throws, since --json promises that there is none. */
function parse(lines: string[]) {
  const records = lines.map((line) => JSON.parse(line));
  return { records, results: records.filter(({ type }) => type === 'result') };
}

/** Starts the built command with `--json` in a new process, under `wrapper` where there is one. It inherits only `env`. */
export function startSlipway(args: string[], env: NodeJS.ProcessEnv, wrapper: string[] = []) {
  const [program, ...words] = [...wrapper, process.execPath, LAUNCHER, '--json', ...args];
  const child = spawn(program, words, {
    env: { ...compileCache(), ...NO_INSTALL_SERVICES, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const lines: string[] = [];
  const events = new EventEmitter();
  createInterface({ input: child.stdout }).on('line', (line) => events.emit('line', lines.push(line)));
  const records = () => parse(lines).records;

  const done = Promise.all([once(child, 'close'), child.stderr.toArray()]).then(
    ([[status, signal], errors]) => ({
      status,
      signal,
      stderr: String(Buffer.concat(errors)),
      ...parse(lines),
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
