import { describe, expect, test } from 'vitest';
import { BENCH_PROGRAMS } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { stockedBench } from '../support/story.ts';

const untouched = { reboots: [], pushes: [], staged: [] };

describe.skipIf(lacks(...BENCH_PROGRAMS))('looking', () => {
  test('devices, channels and plan say what there is, and change nothing', async () => {
    await using bench = await stockedBench();
    await bench.tree.editChannels((all) => {
      all.old = { ...all.stable, redirect: 'stable' };
      all.secret = { ...all.stable, hidden: true };
    });
    const [booted, locked] = await Promise.all([{}, { authorised: false }].map(bench.addPhone));
    const devices = (await bench.slipway(['devices'])).records;
    expect(Object.fromEntries(devices.map((device) => [device.serial, device]))).toMatchObject({
      [booted.serial]: { state: 'booted', model: 'mako', channel: 'stable', build: 1, battery: 80 },
      [locked.serial]: { build: null, error: { remedy: expect.any(String) } },
    });
    expect((await bench.text(['channels', '-d', 'mako'])).stdout).toMatch(
      /^Channel.*\nstable +mako\nold +mako +redirects to stable\n$/,
    );
    const images = [2, 3].map((version) => ({ type: 'delta', version }));
    for (const words of [
      ['-s', booted.serial],
      ['-d', 'mako', '-c', 'old', '-b', '1'],
    ])
      expect((await bench.slipway(['plan', '-f', 'delta', ...words])).records).toMatchObject([
        { type: 'plan', images, reboots: 1 },
      ]);
    expect(booted).toMatchObject(untouched);
  });

  test('doctor names what would stop each phone, and a keyring near its expiry', async () => {
    await using bench = await stockedBench();
    await bench.tree.keyring('image-signing', { about: { expiry: Math.floor(Date.now() / 1000) + 86_400 } });
    const sound = await bench.addPhone();
    expect((await bench.slipway(['doctor'])).status).toBe(0);

    const unfit = await bench.addPhone({ mode: 'recovery', battery: 2, cacheBytes: 100_000 });
    const { status, records } = await bench.slipway(['doctor', '-c', 'stable']);
    const having = (wanted) => records.filter(({ status }) => status === wanted);
    expect([status, having('fail')]).toMatchObject([
      1,
      ['low-battery', 'no-space'].map((code) => ({ serial: unfit.serial, problem: { code } })),
    ]);
    expect(having('warn').map(({ name }) => name)).toContain('Keyrings');
    expect([sound, unfit]).toMatchObject([untouched, untouched]);
  });

  test('doctor still examines the phones where the server cannot be trusted', async () => {
    await using bench = await stockedBench();
    const phone = await bench.addPhone();
    const { status, stdout } = await bench.text(['doctor'], { NODE_EXTRA_CA_CERTS: undefined });
    expect(stdout).toMatch(new RegExp(`FAIL +Server .*cannot be trusted.*${phone.serial}.*ok +Battery`, 's'));
    expect(status).toBe(1);
  });
});
