import MersenneTwister from 'mersenne-twister';
import { FAULTS } from './faults.ts';
import { JOBS } from './jobs.ts';
import { stepsOf } from './play.ts';

// A story is a phone, an order, and faults that each strike at a named step. It is plain JSON.
// With `window`, the station also watches its bench as the window does, and what it shows is checked.

const GENERATIONS = [5.1, 7.1, 9, 11];
const QUIRKS = [
  {},
  {},
  { serial: '0123456789ABCDEF' },
  { recoverySerial: '0123456789ABCDEF' },
  { bootloaderSerial: '0123456789ABCDEF' },
  { recoveryCache: 'unmounted' },
  { systemPlace: 'data' },
  { systemPlace: 'dynamic' },
];

export async function storyOf(seed) {
  const random = new MersenneTwister(seed);
  const pick = (choices) => choices[Math.floor(random.random() * choices.length)];
  const job = pick(Object.keys(JOBS));
  const traits = { halium: pick(GENERATIONS), ...pick(QUIRKS) };
  const steps = await stepsOf(job);
  const faults = Array.from({ length: pick([1, 2, 3]) }, (_, nth) => {
    const fault = pick(Object.keys(FAULTS).filter((name) => steps.some(FAULTS[name].fits)));
    // By its name first, or the many pushes would crowd out the one commit.
    const fitting = steps.filter(FAULTS[fault].fits).map((step) => step.split(' '));
    const [name, count] = pick(pick([...Map.groupBy(fitting, ([name]) => name).values()]));
    // A later fault may also meet the roll-back or the rerun, which take a step once more.
    return { fault, at: `${name} ${Number(count) + (nth > 0 ? pick([0, 0, 1]) : 0)}` };
  });
  return { job, traits, faults, window: pick([false, true]) };
}
