import { expect, test } from 'vitest';
import { FAULTS } from './faults.ts';
import { JOBS } from './jobs.ts';
import { failuresOf, stepsOf } from './play.ts';

/** A job with more steps meets faults at this many, spread evenly. `npm run soak` reaches the others. */
const MOST_STEPS = 32;

test.each(Object.keys(JOBS))(
  'a fault at a step of %s leaves a true record, and a phone that a rerun mends',
  { retry: 0, timeout: 300_000 },
  async (job) => {
    const names = Object.keys(FAULTS);
    let next = Object.keys(JOBS).indexOf(job);
    const steps = await stepsOf(job);
    const count = Math.min(steps.length, MOST_STEPS);
    const stories = Array.from({ length: count }, (_, nth) => {
      const at = steps[Math.floor((nth * steps.length) / count)];
      const fitting = names.filter((name) => FAULTS[name].fits(at));
      // The next step meets the next of the faults that fit it.
      return { job, window: nth % 2 === 0, faults: [{ fault: fitting[next++ % fitting.length], at }] };
    });
    expect(stories.length).toBeGreaterThan(5);
    expect(await failuresOf(stories)).toEqual([]);
  },
);
