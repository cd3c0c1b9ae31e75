import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { stockedBench } from '../support/story.ts';
import { key } from '../support/tree/gpg.ts';

test.skipIf(lacks(...BENCH_PROGRAMS))(
  "a batch's jobs are kept whole, searched, exported and reported",
  async () => {
    await using bench = await stockedBench();
    const operator = '=Zoë <b>';
    await bench.slipway(['settings', 'set', 'operator', operator]);
    const [sound, flat] = await Promise.all([{ mode: 'recovery' }, { battery: 1 }].map(bench.addPhone));
    const line = bench.start(['line', '-c', 'stable', '--field', 'order=WO=7', '--yes']);
    await line.until(({ outcome }) => outcome === 'failed');
    const { batch } = await line.until(({ outcome }) => outcome === 'updated');
    line.child.kill('SIGINT');
    await line.done;

    const { checksum } = bench.rootfs;
    expect((await bench.slipway(['history', 'ZOË', 'updated'])).records).toMatchObject([
      {
        type: 'job',
        serial: sound.serial,
        model: 'mako',
        operator,
        batch,
        buildBefore: null,
        build: 3,
        confirmed: true,
        files: [{ checksum, signer: (await key('image-signing')).fingerprint }, { name: 'version-3.tar.xz' }],
        stageSeconds: { pushing: expect.any(Number), applying: expect.any(Number) },
      },
    ]);
    expect((await bench.text(['history', '--outcome', 'failed'])).stdout).toMatch(
      new RegExp(`^Job.*\n.*${flat.serial}.*failed: low-battery\n$`),
    );

    async function written(words, name) {
      await bench.text([...words, join('new folder é', name)]);
      return readFileSync(join(bench.folder, 'new folder é', name), 'utf8');
    }
    const csv = await written(['history', '--batch', batch, '--export'], 'jobs.csv');
    expect(csv).toMatch(/^\ufeffid,serial,.*\r\n(.*,'=Zoë <b>,.*\r\n){2}$/);
    expect(JSON.parse(await written(['history', '--export'], 'jobs.json'))).toHaveLength(2);
    const report = await written(['batch', 'report', batch], 'report.html');
    for (const text of ['1 passed, 1 failed', 'mako: Build 3', '=Zoë &lt;b&gt;'])
      expect(report).toContain(text);

    const [{ id }] = (await bench.slipway(['history', '-s', sound.serial, 'wo=7'])).records;
    expect((await bench.slipway(['field', String(id), 'imei=490154203237519'])).status).toBe(2);
    await bench.slipway(['field', String(id), 'imei=490154203237518']);
    expect(await written(['certificate', String(id)], 'slip.html')).toMatch(
      /WO=7.*490154203237518[^]*Slipway \d/,
    );
    expect((await written(['batch', 'certificates', batch], 'slips.html')).split('<article')).toHaveLength(3);

    const today = new Date().toLocaleDateString('sv');
    const listed = async (...words) => (await bench.slipway(['history', ...words])).records;
    expect(await listed('--since', '2020-01-01 08:30', '--until', today)).toHaveLength(2);
    expect(await listed('--until', '2020-01-01')).toEqual([]);
    expect((await bench.text(['history', '--since', '2026-02-30'])).status).toBe(2);
    expect(await listed('--changes')).toMatchObject(
      ['field', 'batch', 'setting'].map((subject) => ({ type: 'change', subject, by: operator })),
    );
  },
);
