import { expect, test } from 'vitest';
import { failuresOf } from './play.ts';
import { storyOf } from './stories.ts';

const swapped = (job, mode, at) => ({ job, faults: [{ fault: `${mode} takes its place`, at }] });

/** What the soak has found. */
const FINDS = [
  { ...swapped('a production reset from recovery', 'a booted phone', 'record 9'), window: true },
  { ...swapped('a backup before a wipe', 'a booted phone', 'record 12'), window: true },
  swapped('deltas', 'a phone in recovery', 'clear 1'),
  swapped('a full image in recovery', 'a booted phone', 'download 3'),
  swapped('a wipe and a full image', 'a phone in recovery', 'push 2'),
  swapped('a factory reset', 'a phone in recovery', 'line 1'),
  { job: 'deltas staged from recovery', faults: [{ fault: 'the phone restarts', at: 'reboot 2' }] },
  { ...swapped('a first install with an unlock', 'a booted phone', 'reboot 1'), window: true },
  {
    job: 'a production reset from recovery',
    traits: { serial: '0123456789ABCDEF' },
    faults: [{ fault: 'the station is killed', at: 'prepare 1' }],
    window: true,
  },
];

test('no find comes back', { retry: 0, timeout: 300_000 }, async () => {
  expect(await failuresOf(FINDS)).toEqual([]);
});

test('the first 200 seeds of the soak pass', { retry: 0, timeout: 600_000 }, async () => {
  const stories = await Promise.all(Array.from({ length: 200 }, (_, at) => storyOf(at + 1)));
  expect(await failuresOf(stories)).toEqual([]);
});
