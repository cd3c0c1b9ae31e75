import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openSlipway } from '../../../core/index.ts';
import { run } from '../../support/run.ts';

describe.concurrent('the library', () => {
  test('exports only what is released', async () => {
    expect(Object.keys(await import('../../../core/index.ts')).sort()).toEqual([
      'SlipwayError',
      'openSlipway',
    ]);
  });

  test('installs on a phone that it lists only when asked for bootloaders', async () => {
    await using slipway = await openSlipway({ practice: true });
    const phone = (await slipway.phones({ bootloaders: true })).find(
      ({ ubuntuTouch }) => ubuntuTouch === false,
    );
    expect((await slipway.phones()).map(({ id }) => id)).not.toContain(phone.id);
    expect(await slipway.recipes()).toContainEqual({
      device: phone.model,
      name: phone.modelName,
      supported: true,
      reason: null,
    });
    const partitions = new Set();
    const result = await slipway.install(
      phone.id,
      {},
      { onProgress: ({ partition }) => partitions.add(partition) },
    );
    expect([result, partitions.has('boot')]).toMatchObject([
      { outcome: 'installed', build: 3, data: 'wiped' },
      true,
    ]);
  });

  test('lists, plans and updates', async () => {
    await using slipway = await openSlipway({ practice: true });
    const [{ serial, build }] = await slipway.phones();
    expect(build).toBe(1);
    expect(await slipway.plan(serial, { maximage: 2 })).toMatchObject({
      target: 2,
      images: [{ type: 'delta', version: 2 }],
    });

    const stages = new Set();
    const result = await slipway.update(
      serial,
      { maximage: 2 },
      { onProgress: ({ stage }) => stages.add(stage) },
    );
    expect(result).toEqual({
      serial,
      outcome: 'updated',
      build: 2,
      confirmed: true,
      system: 'new',
      data: 'kept',
    });
    expect([...stages]).toEqual(expect.arrayContaining(['checking', 'pushing', 'applying']));
    expect((await slipway.phones())[0].build).toBe(2);
  });

  test('gives a failure as a result, and rejects only a wrong call', async () => {
    await using slipway = await openSlipway({ practice: true });
    const [{ serial }] = await slipway.phones();
    const stop = new AbortController();
    const onProgress = ({ stage }) => stage === 'pushing' && stop.abort();
    for (const watch of [{ signal: stop.signal, onProgress }, { signal: AbortSignal.abort() }]) {
      expect(await slipway.update(serial, {}, watch)).toMatchObject({
        outcome: 'failed',
        error: { code: 'cancelled' },
      });
    }
    await expect(slipway.update(serial, { maximage: -1 })).rejects.toMatchObject({ code: 'usage' });
    await expect(slipway.plan(serial, { channel: '' })).rejects.toMatchObject({ code: 'usage' });
    expect((await slipway.phones())[0].build).toBe(1);
  });

  test('runs its example', async () => {
    const example = join(import.meta.dirname, '../../../examples/update-all.js');
    const lines = String(await run(process.execPath, [example, '--practice']))
      .trim()
      .split('\n');
    expect(lines).toHaveLength(5);
    for (const line of lines) expect(line).toMatch(/: (updated|up-to-date), build 3$/);
  });
});
