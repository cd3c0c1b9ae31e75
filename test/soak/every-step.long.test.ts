import { expect, test } from 'vitest';
import { FAULTS } from './faults.ts';
import { JOBS } from './jobs.ts';
import { failuresOf, stepsOf } from './play.ts';

/** Each step meets this many of the faults that fit it, and the next step meets the next ones. */
const FAULTS_A_STEP = 2;

test.each(Object.keys(JOBS))(
  'a fault at any step of %s leaves a true record, and a phone that a rerun mends',
  { retry: 0, timeout: 300_000 },
  async (job) => {
    const names = Object.keys(FAULTS);
    let next = Object.keys(JOBS).indexOf(job);
    const stories = (await stepsOf(job)).flatMap((at) => {
      const fitting = names.filter((name) => FAULTS[name].fits(at));
      return Array.from({ length: FAULTS_A_STEP }, (_, nth) => ({
        job,
        window: nth === 0,
        faults: [{ fault: fitting[next++ % fitting.length], at }],
      }));
    });
    expect(stories.length).toBeGreaterThan(names.length);
    expect(await failuresOf(stories)).toEqual([]);
  },
);
