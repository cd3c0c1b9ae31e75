/** How many phones should push at once on one USB bus: the fewest that fill it. */
export interface BusLimit {
  readonly pushes: number;
  /** How many were running at the last measurement, or Infinity where there is none to compare with. */
  readonly measuredWith: number;
  /** The bus was found full, and more are not tried before this time. */
  readonly holdsUntil: number;
}

export interface Measurement {
  readonly running: number;
  /** The speed of the pushes that also ran at the last measurement, as a share of their speed then. */
  readonly speedKept: number;
}

/** Two phones fill most USB 2 buses. */
export const FIRST_LIMIT: BusLimit = { pushes: 2, measuredWith: Infinity, holdsUntil: 0 };

/** A loss of speed, or a part of a push, that is smaller than this is taken for noise. */
const NOISE = 0.2;
/** Slower phones may have come meanwhile. */
const HOLD_MS = 15_000;

/** Doubles the limit until more pushes only slow the others down, and then goes back to what filled the bus. */
export function nextLimit(limit: BusLimit, { running, speedKept }: Measurement, now: number): BusLimit {
  if (now < limit.holdsUntil) return limit;
  if (running <= limit.measuredWith || speedKept >= 1 - NOISE)
    return { pushes: Math.max(limit.pushes, running * 2), measuredWith: running, holdsUntil: 0 };
  const pushes = Math.max(FIRST_LIMIT.pushes, Math.ceil(running * speedKept - NOISE));
  return { pushes, measuredWith: Infinity, holdsUntil: now + HOLD_MS };
}
