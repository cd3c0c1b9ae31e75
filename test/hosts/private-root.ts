import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const SET_UP = `
  mount -t tmpfs changes "$1"
  for name in etc usr var; do
    mkdir "$1/$name" "$1/$name.work"
    mount -t overlay overlay -o "lowerdir=/$name,upperdir=$1/$name,workdir=$1/$name.work" "/$name"
  done
  mount -t tmpfs run /run
  echo ready
  read -r _`;

/** This Linux system as root sees it, in a mount namespace where changes to it are thrown away. */
export async function privateRoot() {
  const changes = mkdtempSync(join(tmpdir(), 'slipway-root-'));
  const holder = spawn('unshare', ['--mount', 'sh', '-ec', SET_UP, 'sh', changes], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const ended = once(holder, 'exit');
  const [first] = await Promise.race([once(holder.stdout, 'data'), ended]);
  if (String(first) !== 'ready\n') throw new Error('The mount namespace could not be set up.');
  return {
    /** Gives the output, and throws where the program fails. */
    run: (words: string[], env = {}) =>
      execFileSync('nsenter', ['--mount', `--target=${holder.pid}`, ...words], {
        encoding: 'utf8',
        stdio: 'pipe',
        env: { PATH: '/usr/sbin:/usr/bin:/sbin:/bin', ...env },
      }),
    async [Symbol.asyncDispose]() {
      holder.stdin.end();
      await ended;
      rmdirSync(changes);
    },
  };
}
