import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { SSH_KEY } from '../support/provisioning.ts';
import { scratch } from '../support/scratch.ts';
import { LAUNCHER } from '../support/slipway.ts';
import { hasPhotos, stockedBench } from '../support/story.ts';
import { usbHub } from '../support/usb-hub.ts';

/** The line gets its Ctrl-C once a phone has a result. */
const SLIPWAY = `#!/bin/sh
[ "$1" = line ] || exec "$NODE" "$LAUNCHER" "$@"
"$NODE" "$LAUNCHER" "$@" > log &
until grep -qs -e Installed -e Updated -e Wiped -e FAILED log; do kill -0 $! || exit; sleep 0.1; done
kill -INT $!
wait $!
[ $? = 130 ]`;

/** Runs a page's commands as they are written, on one phone. */
async function follow(bench, name) {
  const hub = await usbHub(bench.adb);
  const phone = await bench.addPhone();
  hub.ports.set(phone.serial, '1-2.2');
  writeFileSync(join(bench.folder, 'slipway'), SLIPWAY, { mode: 0o755 });
  const PATH = [bench.folder, process.env.PATH].join(delimiter);
  const env = { ...bench.env, ...hub.env, PATH, NODE: process.execPath, LAUNCHER };
  const page = readFileSync(new URL(`../../docs/${name}`, import.meta.url), 'utf8');
  const script = [...page.matchAll(/```sh\n(.*?)```/gs)].map(([, lines]) => lines).join('');
  const cwd = scratch();
  writeFileSync(join(cwd, 'id_ed25519.pub'), SSH_KEY);
  await promisify(execFile)('sh', ['-ec', script], { cwd, env });
  return { phone, read: (file) => readFileSync(join(cwd, file), 'utf8') };
}

describe.skipIf(lacks(...BENCH_PROGRAMS))('the commands run as written', { timeout: 180_000 }, () => {
  test('for a line', async () => {
    await using bench = await stockedBench();
    const { phone, read } = await follow(bench, 'factory.md');
    expect([phone.build, hasPhotos(phone)]).toEqual([3, false]);
    expect(JSON.parse(read('passed.jsonl'))).toMatchObject({
      event: 'success',
      slot: 'A2',
      confirmed: false,
    });
    expect(read('batch.csv')).toContain(`${phone.serial},mako,A2,1-2.2,Bench 1,Zoë,`);
    expect(read('report.html')).toContain('1 passed, 0 failed');
  });

  test('for phones that are shipped', async () => {
    await using bench = await stockedBench();
    const { read } = await follow(bench, 'shipping.md');
    expect(read('report.html')).toContain('1 passed, 0 failed');
    expect((await bench.slipway(['history'])).records).toMatchObject([
      {
        confirmed: true,
        check: { passed: true },
        fields: { product: 'mako' },
        flags: { factory_wipe: 'set' },
      },
    ]);
  });

  // Only root can give the simulated phone's files to another user.
  test.skipIf(process.getuid?.() !== 0)('for a test farm', async () => {
    await using bench = await stockedBench();
    await follow(bench, 'test-farm.md');
    expect((await bench.slipway(['history'])).records).toMatchObject([
      { outcome: 'provisioned' },
      { outcome: 'provisioned', flags: { wifi: 'set' }, adbForced: true },
      { outcome: 'updated', confirmed: true, flags: { ssh_key: 'set', skip_wizard: 'set' } },
    ]);
  });
});
