import { expect, test } from 'vitest';
import { phaseOf } from '../../../core/plan/resolver/phase.ts';
import { choosePath, newestForAll } from '../../../core/plan/upgrade-path.ts';
import { failure } from '../../support/failure.ts';
import { nameOf } from '../../support/porter.ts';

const image = { minversion: 0, bootme: false, phasedPercentage: 100 };
const full = (version, more = {}) => ({ ...image, type: 'full', version, size: 5e8, ...more });
const delta = (version, more = {}) => ({
  ...image,
  type: 'delta',
  base: version - 1,
  version,
  size: 1e7,
  ...more,
});
const IMAGES = [full(2), delta(2), full(3), delta(3), delta(4)];
const INSTALLED = { build: 2, channel: 'stable', device: 'mako' };
const [DELTAS, ANEW] = [
  ['delta 2>3', 'delta 3>4'],
  ['full 3', 'delta 3>4'],
];

function track({ images = IMAGES, alias = undefined, redirect = undefined } = {}) {
  return { channel: { name: 'stable', alias }, device: 'mako', entry: { redirect }, index: { images } };
}

function pathFor({ installed = {}, needsFullImage = false, choice = {}, ...shape }) {
  return choosePath(
    track(shape),
    { serial: 'A', installed: { ...INSTALLED, ...installed }, remembered: { needsFullImage } },
    choice,
  );
}

test.each([
  [{}, undefined, DELTAS],
  [{ installed: { build: undefined } }, 'unknown', ANEW],
  [{ installed: { device: 'flo' } }, 'model', ANEW],
  [{ installed: { channel: 'rc' } }, 'channel', ANEW],
  [{ installed: { channel: 'rc' }, redirect: 'rc' }, undefined, DELTAS],
  [{ redirect: 'rc' }, 'redirect', ANEW],
  [{ installed: { channelTarget: 'xenial' }, alias: 'focal' }, 'alias', ANEW],
  [{ installed: { channelTarget: 'focal' }, alias: 'focal' }, undefined, DELTAS],
  [{ installed: { channelTarget: 'xenial' } }, undefined, DELTAS],
  [{ alias: 'focal' }, undefined, DELTAS],
  [{ needsFullImage: true }, 'needsFullImage', ANEW],
  [{ installed: { channel: 'rc' }, choice: { build: 3 } }, undefined, ['delta 3>4']],
])('%j starts anew for the reason %s', (given, restart, path) => {
  const chosen = pathFor(given);
  expect([chosen.restart, chosen.plan.images.map(nameOf)]).toEqual([restart, path]);
});

test('a phone that is being mended has passed the minversions up to its build, and a stranger has not', () => {
  const images = [full(3, { minversion: 2 })];
  expect(pathFor({ images, needsFullImage: true }).plan.target).toBe(3);
  expect(pathFor({ images, installed: { channel: 'rc' } }).plan.target).toBeNull();
});

test('the phase comes from the alias, the highest build, and the machine id or else the serial', () => {
  expect(pathFor({}).plan.phase).toBe(phaseOf('stable', 4, 'A'));
  expect(pathFor({ alias: 'focal', installed: { machineId: 'id' } }).plan.phase).toBe(
    phaseOf('focal', 4, 'id'),
  );
  expect(pathFor({ choice: { percentage: 7 } }).plan.phase).toBe(7);
});

test('a revision is taken though it was pulled, with a warning, and never approximately', () => {
  const images = [delta(3, { phasedPercentage: 0 }), delta(5)];
  expect(pathFor({ images, choice: { revision: 3 } })).toMatchObject({
    plan: { target: 3 },
    warnings: [expect.stringContaining('pulled')],
  });
  expect(() => pathFor({ images, choice: { revision: 5 } })).toThrow(failure('unknown-build', 'No path'));
});

test.each([
  [{}, 4],
  [{ percentage: 50 }, 5],
  [{ percentage: 0 }, 5],
  [{ maximage: 2 }, 2],
  [{ filter: 'full' }, 3],
])('a batch with %j pins build %d', (choice, build) => {
  const images = [...IMAGES, delta(5, { phasedPercentage: 50 }), delta(6, { phasedPercentage: 0 })];
  expect(newestForAll(track({ images }), choice)).toBe(build);
});
