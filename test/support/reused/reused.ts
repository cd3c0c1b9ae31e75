import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { compileCache, fixturePath } from '../fixtures.ts';

export interface Command {
  /** A file in dist/. */
  program?: 'slipway' | 'slipway-system-image';
  args: string[];
  /** All that it sees. What Node reads only as it starts, such as NODE_OPTIONS or a locale, has no effect. */
  env: NodeJS.ProcessEnv;
  cwd?: string;
  /** Kills it. */
  signal?: AbortSignal;
}

const idle = new Set<ChildProcess>();

/**
 * Runs the built command to its end, in a process that is kept for the next one: loading its code costs
 * more than most commands do. A test of signals, of the launcher or of the exit itself uses `startSlipway`.
 */
export async function runReused({ program = 'slipway', args, env, cwd = process.cwd(), signal }: Command) {
  const [child = startChild()] = idle;
  idle.delete(child);
  const end = randomUUID();
  const entry = new URL(`../../../dist/${program}.js`, import.meta.url).href;
  const kill = () => child.kill('SIGKILL');
  signal?.addEventListener('abort', kill);
  child.send({ entry, args, env, cwd, end });
  const [[stdout, status], [stderr]] = await Promise.all([
    readUntil(child, child.stdout, new RegExp(`${end}(\\d+)\n`)),
    readUntil(child, child.stderr, new RegExp(end)),
  ]);
  signal?.removeEventListener('abort', kill);
  // It crashed or was killed.
  if (status === undefined) return { status: child.exitCode, signal: child.signalCode, stdout, stderr };
  if (child.connected && !child.killed) idle.add(child);
  return { status: Number(status), signal: null, stdout, stderr };
}

export async function endReused() {
  await Promise.all([...idle].map((child) => (child.disconnect(), once(child, 'exit'))));
}

function startChild() {
  const child = fork(new URL('child.ts', import.meta.url), {
    execArgv: [],
    env: { ...compileCache(), SLIPWAY_TEST_FIXTURES: fixturePath('') },
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8');
  return child.once('exit', () => idle.delete(child));
}

/** The text before `end` and what its group caught, or all the text where the process ends first. */
function readUntil(child: ChildProcess, stream: ChildProcess['stdout'], end: RegExp) {
  return new Promise<string[]>((resolve) => {
    let text = '';
    const finish = () => {
      stream.off('data', read).pause();
      child.off('close', finish);
      resolve(text.split(end));
    };
    const read = (more: string) => end.test((text += more)) && finish();
    stream.on('data', read).resume();
    child.once('close', finish);
  });
}
