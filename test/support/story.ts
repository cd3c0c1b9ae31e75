import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { startBench } from './bench.ts';
import type { Phone } from './phone/phone.ts';

/** A bench whose channel has builds 1 to 3, each with a delta from the one before. Only 3 has a full image. */
export async function stockedBench({ bytes = 400_000, second = {} } = {}) {
  const bench = await startBench();
  await bench.tree.publish({ version: 1, bytes, full: false });
  await bench.tree.publish({ version: 2, bytes, full: false, deltasFrom: [1], fields: second });
  const [full] = await bench.tree.publish({ version: 3, bytes, deltasFrom: [2] });
  const addPhone: typeof bench.addPhone = async (options) =>
    watched(await bench.addPhone({ stepMs: 0, bootMs: 20, ...options }));
  return { ...bench, addPhone, rootfs: full.files[0] };
}

/** Keeps a phone in recovery until the end of its log has been read, however busy this computer is. */
function watched(phone: Phone) {
  phone.onUpgraded = () =>
    new Promise<void>((resolve) => {
      // The second question shows that the first was answered.
      const wanted = phone.commands.length + 2;
      phone.onShell = () => phone.commands.length >= wanted && resolve();
    });
  return phone;
}

export const eventually = <T>(check: () => T) => vi.waitFor(check, { timeout: 40_000, interval: 20 });

export const atStage = (stage: string) => (record) => record.stage === stage;

/** Holds up whoever calls `pass`, until `open`. `reached` resolves with the first caller. */
export function gate() {
  const [reached, opened] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  return {
    reached: reached.promise,
    opened: opened.promise,
    open: () => opened.resolve(),
    pass: () => (reached.resolve(), opened.promise),
  };
}

/** Stops a phone in the middle of its first large push. */
export function holdPush(phone: Phone) {
  const held = gate();
  phone.onPush = ({ offset }) => offset > 100_000 && held.pass();
  return held;
}

/** Stops recovery before the first line of its command file that starts so. */
export function holdUpgrade(phone: Phone, start = 'update') {
  const held = gate();
  phone.onUpgrade = (line) => line.startsWith(start) && held.pass();
  return held;
}

export const hasPhotos = (phone: Phone) => existsSync(join(phone.disk.data, 'user-data/photo.jpg'));

export const formats = (phone: Phone) => phone.runs.map((lines) => lines.includes('format system'));

export function resultOf({ results }, { serial }: Pick<Phone, 'serial'>) {
  const own = results.filter((result) => result.serial === serial);
  expect(own).toHaveLength(1);
  return own[0];
}

/** The report says so, and so does the phone. */
export function expectUpdated(run, phone: Phone, { tree }, build = 3) {
  const { outcome, confirmed, error, build: reported } = resultOf(run, phone);
  expect([error, outcome, reported, confirmed]).toEqual([undefined, 'updated', build, true]);
  expect(phone).toMatchObject({ mode: 'booted', build, staged: [] });
  expect([phone.holds(tree.files(build)), hasPhotos(phone)]).toEqual([true, true]);
}

export function expectFailed(run, phone: Pick<Phone, 'serial'>, code: string, message = '') {
  expect(resultOf(run, phone)).toMatchObject({
    outcome: 'failed',
    confirmed: false,
    error: { code, message: expect.stringContaining(message), remedy: expect.stringMatching(/\w/) },
  });
}

/** It failed before recovery ran anything, and a reboot would now do no harm. */
export function expectRefused(run, phone: Phone, code: string, message = '') {
  expectFailed(run, phone, code, message);
  expect(phone.runs).toEqual([]);
  expect(phone.staged).not.toContain('ubuntu_command');
}
