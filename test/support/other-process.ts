import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

const CORE = new URL('../../core/', import.meta.url).href;

/** Runs a module's text in another Node process, where it may import from 'core/…'. */
export function otherProcess(source: string, args: string[] = [], env = process.env) {
  const text = source.replaceAll("from 'core/", `from '${CORE}`);
  const child = spawn(process.execPath, ['--no-warnings', '--input-type=module', '-e', text, ...args], {
    env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const status = once(child, 'exit').then(([code]) => code);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const kill = async () => {
    child.kill('SIGKILL');
    await status;
  };
  onTestFinished(kill);
  return { child, status, kill, nextLine: async () => (await lines.next()).value };
}
