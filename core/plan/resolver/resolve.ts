import { MiB } from '../../limits.ts';
import type { Policy } from '../../order/policy.ts';
import { type Image, totalSize } from '../../repository/image-index.ts';
import { bestRoutes, type Filter, imagesOf, type Preference, type Route } from './candidates.ts';

export interface Query {
  /** The build to start from; 0 for none. */
  readonly build: number;
  readonly filter?: Filter;
  readonly maximage?: number;
  readonly policy?: Policy;
  /** The phone's phase, given the highest candidate build. */
  readonly phase: (target: number) => number;
}

export interface Candidate {
  readonly images: readonly Image[];
  readonly size: number;
  readonly reboots: number;
  readonly score: number;
  /** Its last image is not rolled out as far as this phone. */
  readonly heldBack: boolean;
}

export type Verdict = 'update' | 'up-to-date' | 'no-path' | 'filtered' | 'phased' | 'capped';

export interface Plan {
  readonly from: number;
  /** The build that the path ends on. Null where there is no update. */
  readonly target: number | null;
  readonly images: readonly Image[];
  readonly size: number;
  readonly reboots: number;
  readonly score: number | null;
  readonly phase: number | null;
  readonly policy: Policy;
  readonly verdict: Verdict;
  /** Why this path won, or why there is none. */
  readonly why: string;
  readonly runnersUp: readonly Candidate[];
}

const BOOTME_COST = 100;
const SHORTFALL_COST = 9001;
const RUNNERS_UP = 4;

const bySize: Preference = (a, b) => a.size - b.size;
/** A `bootme` on the last image costs no reboot beyond the one that applies it. */
const byReboots = (a: Route, b: Route): number =>
  a.bootmes - Number(a.last.bootme) - (b.bootmes - Number(b.last.bootme));

/** How each policy chooses between two ways into the same build. */
const PREFERENCES: Record<Policy, Preference> = {
  weighted: (a, b) => bySize(a, b) + (a.bootmes - b.bootmes) * BOOTME_COST * MiB,
  smallest: (a, b) => bySize(a, b) || a.bootmes - b.bootmes,
  'fewest-reboots': (a, b) => a.bootmes - b.bootmes || bySize(a, b),
};

const REASONS: Record<Policy, string> = {
  weighted:
    'The phone would choose this too: first the newest build, then few restarts and a small download.',
  smallest: 'It is the smallest download that reaches the newest build on offer.',
  'fewest-reboots': 'It reaches the newest build on offer with the fewest reboots.',
};

/** Chooses the path that the phone's own client would choose, or the one that another policy prefers. */
export function resolve(images: readonly Image[], query: Query): Plan {
  const { build, filter, maximage = Infinity, policy = 'weighted' } = query;
  const ascending = images.toSorted((a, b) => a.version - b.version);
  const routes = bestRoutes(ascending, build, filter, PREFERENCES[policy]);
  const nothing = { from: build, target: null, images: [], size: 0, reboots: 0, score: null, policy };
  if (routes.length === 0)
    return { ...nothing, phase: null, runnersUp: [], ...whyNoCandidate(ascending, query) };

  const highest = routes.reduce((most, { last }) => Math.max(most, last.version), 0);
  const smallest = bestRoutes(ascending, build, filter, bySize).reduce(
    (least, { size }) => Math.min(least, size),
    Infinity,
  );
  const phase = query.phase(highest);
  const score = ({ bootmes, size, last }: Route): number =>
    BOOTME_COST * bootmes + Math.floor((size - smallest) / MiB) + SHORTFALL_COST * (highest - last.version);
  const heldBack = ({ last }: Route): boolean => last.phasedPercentage === 0 || last.phasedPercentage < phase;

  routes.sort((a, b) => {
    if (policy === 'weighted') return score(a) - score(b) || bySize(a, b);
    return (
      b.last.version - a.last.version ||
      (policy === 'smallest' ? bySize(a, b) || byReboots(a, b) : byReboots(a, b) || bySize(a, b))
    );
  });
  const winner = routes.find((route) => !heldBack(route));
  const runnersUp = routes
    .filter((route) => route !== winner)
    .slice(0, RUNNERS_UP)
    .map((route) => ({ ...measure(imagesOf(route)), score: score(route), heldBack: heldBack(route) }));
  const held = routes[0] && routes[0] !== winner ? whyHeldBack(routes[0].last, phase) : '';
  if (!winner) return { ...nothing, phase, runnersUp, verdict: 'phased', why: held };

  const path = imagesOf(winner).filter(({ version }) => version <= maximage);
  const target = path.at(-1)?.version;
  if (target === undefined) {
    return {
      ...nothing,
      phase,
      runnersUp,
      verdict: 'capped',
      why: `Every image of the best path is above the cap of ${maximage}.`,
    };
  }
  const cap =
    target < winner.last.version
      ? `The cap of ${maximage} cuts it short of build ${winner.last.version}.`
      : '';
  const why = [held, held ? 'This is the next best path.' : REASONS[policy], cap].filter(Boolean).join(' ');
  return {
    ...measure(path),
    from: build,
    target,
    score: score(winner),
    phase,
    policy,
    runnersUp,
    verdict: 'update',
    why,
  };
}

function measure(images: readonly Image[]): Pick<Candidate, 'images' | 'size' | 'reboots'> {
  return {
    images,
    size: totalSize(images),
    reboots: 1 + images.slice(0, -1).filter(({ bootme }) => bootme).length,
  };
}

function whyHeldBack({ version, phasedPercentage }: Image, phase: number): string {
  return phasedPercentage === 0
    ? `Build ${version} has been pulled.`
    : `Build ${version} is rolled out to ${phasedPercentage}% of phones, and this one is at ${phase}%.`;
}

function whyNoCandidate(
  ascending: readonly Image[],
  { build, filter }: Query,
): Pick<Plan, 'verdict' | 'why'> {
  const newest = ascending.at(-1)?.version;
  if (newest === undefined) return { verdict: 'no-path', why: 'The channel has no images yet.' };
  if (newest <= build)
    return { verdict: 'up-to-date', why: `The channel has nothing newer than build ${build}.` };
  if (filter && bestRoutes(ascending, build, undefined, bySize).length > 0) {
    return { verdict: 'filtered', why: `No path from build ${build} starts with a ${filter} image.` };
  }
  return {
    verdict: 'no-path',
    why: `Build ${newest} exists, but no delta starts at build ${build} and no full image accepts it.`,
  };
}
