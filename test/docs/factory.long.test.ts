import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { LAUNCHER } from '../support/slipway.ts';
import { hasPhotos, stockedBench } from '../support/story.ts';
import { usbHub } from '../support/usb-hub.ts';

/** The line gets its Ctrl-C once a phone has a result. */
const SLIPWAY = `#!/bin/sh
[ "$1" = line ] || exec "$NODE" "$LAUNCHER" "$@"
"$NODE" "$LAUNCHER" "$@" > log &
until grep -qs -e Installed -e Updated -e FAILED log; do kill -0 $! || exit; sleep 0.1; done
kill -INT $!
wait $!
[ $? = 130 ]`;

test.skipIf(lacks(...BENCH_PROGRAMS))('its commands run as written', { timeout: 180_000 }, async () => {
  await using bench = await stockedBench();
  const hub = await usbHub(bench.adb);
  const phone = await bench.addPhone();
  hub.ports.set(phone.serial, '1-2.2');
  writeFileSync(join(bench.folder, 'slipway'), SLIPWAY, { mode: 0o755 });
  const PATH = [bench.folder, process.env.PATH].join(delimiter);
  const env = { ...bench.env, ...hub.env, PATH, NODE: process.execPath, LAUNCHER };
  const page = readFileSync(new URL('../../docs/factory.md', import.meta.url), 'utf8');
  const script = [...page.matchAll(/```sh\n(.*?)```/gs)].map(([, lines]) => lines).join('');
  const cwd = scratch();
  await promisify(execFile)('sh', ['-ec', script], { cwd, env });

  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  expect([phone.build, hasPhotos(phone)]).toEqual([3, false]);
  expect(JSON.parse(read('passed.jsonl'))).toMatchObject({ event: 'success', slot: 'A2', confirmed: false });
  expect(read('batch.csv')).toContain(`${phone.serial},mako,A2,1-2.2,Bench 1,Zoë,`);
  expect(read('report.html')).toContain('1 passed, 0 failed');
});
