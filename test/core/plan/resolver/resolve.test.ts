import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MiB } from '../../../../core/limits.ts';
import { parseIndex } from '../../../../core/repository/image-index.ts';
import { POLICIES } from '../../../../core/order/policy.ts';
import { resolve } from '../../../../core/plan/resolver/resolve.ts';
import { holds } from '../../../support/property.ts';
import { lacksRealData, REAL_DATA } from '../../../support/real-data.ts';
import { bruteForce } from './brute-force.ts';

const usual = { minversion: 0, bootme: false, phasedPercentage: 100 };
const full = (version, more = {}) => ({ ...usual, type: 'full', version, size: 500 * MiB, ...more });
const delta = (base, version, more = {}) => ({
  ...usual,
  type: 'delta',
  base,
  version,
  size: 10 * MiB,
  ...more,
});
const named = (images) => images.map(({ type, version }) => `${type}:${version}`);
const plan = (images, query) => resolve(images, { phase: () => 50, ...query });

const anyImage = fc
  .record({
    isFull: fc.constantFrom(true, false, false, false),
    version: fc.integer({ min: 1, max: 8 }),
    step: fc.constantFrom(1, 1, 1, 2, 3),
    minversion: fc.constantFrom(0, 0, 2, 4),
    bootme: fc.boolean(),
    phasedPercentage: fc.constantFrom(100, 100, 100, 0, 30, 60),
    // Some sizes tie, some differ by less than a MiB, and some outweigh a whole build.
    size: fc.oneof(
      fc.constant(10 * MiB),
      fc.nat(3 * MiB),
      fc.nat(300 * MiB),
      fc.nat(12).map((n) => n * 1000 * MiB),
    ),
  })
  .map(({ isFull, version, step, ...more }) =>
    isFull ? full(version, more) : delta(Math.max(0, version - step), version, more),
  );

describe('against a search that lists every path', () => {
  const anyCase = fc.record({
    images: fc.array(anyImage, { maxLength: 18, size: 'max' }),
    build: fc.nat(5),
    filter: fc.constantFrom(undefined, undefined, 'full', 'delta'),
    maximage: fc.option(fc.nat(8), { nil: undefined, freq: 2 }),
    salt: fc.nat(100),
  });

  test.each(POLICIES)('%s chooses a winner, and measures it and the runners-up truly', async (policy) => {
    const verdicts = new Set();
    await holds(
      anyCase,
      ({ images, salt, ...rest }) => {
        const query = { ...rest, policy, phase: (target) => (salt + 30 * target) % 101 };
        const { candidates, winners } = bruteForce(images, query);
        const found = resolve(images, query);
        const capped = winners.map((path) =>
          path.images.filter(({ version }) => version <= (query.maximage ?? Infinity)),
        );
        expect(winners.length ? capped : [[]]).toContainEqual(found.images);

        const measures = candidates.map(({ images, size, reboots, score, heldBack }) => ({
          images,
          size,
          reboots,
          score,
          heldBack,
        }));
        for (const runnerUp of found.runnersUp) expect(measures).toContainEqual(runnerUp);
        if (found.target !== null && query.maximage === undefined) {
          const { images, size, reboots, score } = found;
          expect(measures).toContainEqual({ images, size, reboots, score, heldBack: false });
        }
        verdicts.add(found.verdict);
      },
      1500,
    );
    expect(verdicts).toEqual(new Set(['update', 'up-to-date', 'no-path', 'filtered', 'phased', 'capped']));
  });
});

function agreesWithClient(path) {
  const lines = readFileSync(path, 'utf8').trim().split('\n');
  for (const { name, flags, winners, index } of lines.map((line) => JSON.parse(line))) {
    const options = Object.fromEntries([...'bpfm'].map((short) => [short, { type: 'string', short }]));
    const { b, p, f, m } = parseArgs({ args: flags, options }).values;
    const bytes = Buffer.from(JSON.stringify(index));
    const query = { build: Number(b), filter: f, maximage: m && Number(m), phase: () => Number(p) };
    expect(winners, name).toContainEqual(named(resolve(parseIndex(bytes).images, query).images));
  }
}

test("chooses what the phone's own client chose", () => {
  agreesWithClient(join(import.meta.dirname, '../../../fixtures/paths.jsonl'));
});

test.skipIf(lacksRealData())("chooses what the phone's own client chose in UBports' real index", () => {
  agreesWithClient(join(REAL_DATA, 'paths.jsonl'));
});

test('finds the best of more paths than could ever be listed', () => {
  const forks = Array.from({ length: 50_000 }, (_, build) => [
    delta(build, build + 1),
    delta(build, build + 2),
  ]);
  const found = plan(
    forks.flat().filter(({ version }) => version <= 50_000),
    { build: 0 },
  );
  expect(found).toMatchObject({ target: 50_000, size: 25_000 * 10 * MiB, reboots: 1 });
});

test('each policy has its own favourite', () => {
  const images = [
    ...[delta(1, 2, { bootme: true }), delta(2, 3, { bootme: true }), delta(3, 5)],
    ...[delta(1, 4, { bootme: true, size: 40 * MiB }), delta(4, 5)],
    full(5),
  ];
  expect(POLICIES.map((policy) => named(plan(images, { build: 1, policy }).images))).toEqual([
    ['delta:4', 'delta:5'],
    ['delta:2', 'delta:3', 'delta:5'],
    ['full:5'],
  ]);
});

test.each([
  [[], {}, 'no-path', 'no images yet'],
  [[full(3)], {}, 'up-to-date', 'nothing newer than build 3'],
  [[full(9, { minversion: 5 })], {}, 'no-path', 'no delta starts at build 3'],
  [[full(4)], { filter: 'delta' }, 'filtered', 'starts with a delta image'],
  [[full(4, { phasedPercentage: 49 })], {}, 'phased', 'rolled out to 49% of phones, and this one is at 50%'],
  [[full(4, { phasedPercentage: 0 })], { phase: () => 0 }, 'phased', 'Build 4 has been pulled'],
  [[full(5)], { maximage: 4 }, 'capped', 'above the cap of 4'],
  [[delta(3, 4), delta(4, 5)], { maximage: 4 }, 'update', 'cuts it short of build 5'],
  [[full(4), full(5, { phasedPercentage: 10 })], {}, 'update', 'next best path'],
])('says why, case %#', (images, query, verdict, why) => {
  expect(plan(images, { build: 3, ...query })).toMatchObject({ verdict, why: expect.stringContaining(why) });
});
