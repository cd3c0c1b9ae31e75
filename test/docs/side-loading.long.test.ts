import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { BENCH_PROGRAMS, startBench } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';

const ROOT = join(import.meta.dirname, '../..');

/** `host` gets a free port, since its usual one may be taken. */
const SLIPWAY = `#!/bin/sh
[ "$1" != host ] || set -- "$@" --port 0
exec "$NODE" "$LAUNCHER" "$@"`;

const commandsIn = (text) => [...text.matchAll(/```sh\n(.*?)```/gs)].map(([, lines]) => lines).join('');

test.skipIf(lacks(...BENCH_PROGRAMS))('its commands run as written', { timeout: 180_000 }, async () => {
  await using bench = await startBench();
  const cwd = scratch();
  writeFileSync(join(bench.folder, 'slipway'), SLIPWAY, { mode: 0o755 });
  const env = {
    ...bench.env,
    SLIPWAY_SERVER: undefined,
    SLIPWAY_ARCHIVE_MASTER: undefined,
    PATH: [bench.folder, process.env.PATH].join(delimiter),
    NODE: process.execPath,
    LAUNCHER: join(ROOT, 'bin/slipway.js'),
  };
  const shell = async (script) => (await promisify(execFile)('sh', ['-ec', script], { cwd, env })).stdout;
  const page = readFileSync(join(ROOT, 'docs/side-loading.md'), 'utf8');
  const [setUp, loop] = page.split('\n## Install\n').map(commandsIn);

  const untilHosting = `until grep -q Serving log; do kill -0 $!; sleep 0.1; done`;
  await shell(`trap 'kill $!' EXIT; exec > log\n${setUp}${untilHosting}`);
  const phone = await bench.addPhone({
    build: 0,
    archiveMaster: join(cwd, 'tree/gpg/archive-master.tar.xz'),
  });
  const output = await shell(loop);

  expect(output.match(/Updated\. The phone runs build \d+/g)).toEqual(
    [1, 2, 1].map((build) => `Updated. The phone runs build ${build}`),
  );
  expect(phone.runs.map((lines) => lines.includes('format system'))).toEqual([true, false, true]);
  expect(phone.holds({ 'opt/greeting': 'one\n' })).toBe(true);
});
