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
      otherSystems: [{ name: 'Practice Android', supported: true, reason: null }],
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

  test('backs up, lists, restores and deletes', async () => {
    await using slipway = await openSlipway({ practice: true });
    const [first, second] = await slipway.phones();
    const { backup: path } = await slipway.backup(first.serial, { homeOnly: true, passphrase: 'secret' });
    expect(await slipway.backups()).toMatchObject([
      { path, encrypted: true, description: { scope: 'home' } },
    ]);
    expect((await slipway.restore(second.serial, path, { passphrase: 'secret' })).outcome).toBe('restored');
    await slipway.deleteBackup(path);
    expect(await slipway.backups()).toEqual([]);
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
    expect((await slipway.phones())[0]).toMatchObject({
      build: 2,
      known: { system: 'new', data: 'kept', wipeIsSet: false, unfinished: null },
    });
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

  test('resets a phone, runs a line, and tells their history', async () => {
    await using slipway = await openSlipway({ practice: true });
    const [first, second, ...others] = await slipway.phones();
    await expect(slipway.line({ order: { kind: 'update' } })).rejects.toMatchObject({ code: 'usage' });
    const [skipped, stages, result] = [new Set(), new Set(), Promise.withResolvers()];
    await using line = await slipway.line(
      { order: { kind: 'update', channel: 'stable' }, ports: [second.port] },
      {
        onResult: result.resolve,
        onSkipped: ({ serial }) => skipped.add(serial),
        onProgress: ({ serial, stage }) => stages.add(`${serial} ${stage}`),
      },
    );
    expect(await slipway.reset(first.serial, { production: true })).toMatchObject({
      outcome: 'reset',
      data: 'wiped',
    });
    expect(await result.promise).toMatchObject({ serial: second.serial, outcome: 'updated', build: 3 });
    await line.stop();
    expect(line.figures).toMatchObject({ passed: 1, failed: 0 });
    expect([...skipped]).toEqual(expect.arrayContaining(others.map(({ serial }) => serial)));
    expect([stages.has(`${second.serial} pushing`), stages.has(`${first.serial} pushing`)]).toEqual([
      true,
      false,
    ]);

    const history = (options) => Array.fromAsync(slipway.history(options));
    expect(await history({ batch: line.batch })).toMatchObject([{ serial: second.serial, buildBefore: 2 }]);
    expect(await history({ outcome: 'reset' })).toMatchObject([{ kind: 'production-reset', batch: null }]);
    await expect(history({ seria: 'x' })).rejects.toMatchObject({ code: 'usage' });
  });

  test('proposes, starts with consent, and runs a saved order on any free phone of a model', async () => {
    await using slipway = await openSlipway({ practice: true });
    const [{ serial, model }] = await slipway.phones();
    const proposal = await slipway.propose(
      { order: { kind: 'factory-reset' } },
      { serials: [serial, 'GONE'] },
    );
    expect(proposal).toMatchObject({
      needsConsent: true,
      phones: [{ serial }],
      skipped: [{ code: 'absent' }],
    });
    await expect(slipway.start(proposal)).rejects.toMatchObject({ code: 'usage' });

    await slipway.saveOrder('copy', { order: { kind: 'update', build: 0, noApply: true } });
    const wiping = slipway.start(proposal, 'wipe');
    const { results } = await slipway.run(slipway.savedOrder('copy'), { model });
    expect(results).toMatchObject([{ outcome: 'staged', serial: expect.not.stringMatching(serial) }]);
    expect((await wiping).results).toMatchObject([{ serial, outcome: 'reset', data: 'wiped' }]);
    slipway.removeOrder('copy');
    expect(slipway.savedOrders()).toEqual([]);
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
