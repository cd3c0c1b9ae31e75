import { PracticeStation } from '../../core/practice/station.ts';
import { TIMINGS } from '../../core/job/timings.ts';

/** Waits that end only by a fault stay long, so that a busy machine cannot trip them. */
export const QUICK = { ...TIMINGS, pollMs: 5, attachMs: 200, settleMs: 50, graceMs: 300, blindMs: 20_000 };

/** An empty practice bench whose phones take next to no time. */
export function quickStation(timings = QUICK, pace = {}) {
  return PracticeStation.open({
    phones: 0,
    timings,
    pace: { msPerKiB: 0, bootMs: 20, commandMs: 2, ...pace },
  });
}

/** The build on a handset's system partition, read without the station. */
export function buildOn(handset) {
  return handset.build;
}
