import { MiB } from '../../limits.ts';
import type { Policy } from '../../order/policy.ts';
import { type Image, totalSize } from '../../repository/image-index.ts';
import { type Message, msg, sentences } from '../../text/message.ts';
import { type Beside, worded } from '../../text/worded.ts';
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

export interface Plan extends Beside<'why'> {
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

const REASONS: Record<Policy, Message> = {
  weighted: msg(
    'The phone would choose this too: first the newest build, then few restarts and a small download.',
  ),
  smallest: msg('It is the smallest download that reaches the newest build on offer.'),
  'fewest-reboots': msg('It reaches the newest build on offer with the fewest reboots.'),
};

/** Chooses the path that the phone's own client would choose, or the one that another policy prefers. */
export function resolve(images: readonly Image[], query: Query): Plan {
  const { build, filter, maximage = Infinity, policy = 'weighted' } = query;
  const ascending = images.toSorted((a, b) => a.version - b.version);
  const routes = bestRoutes(ascending, build, filter, PREFERENCES[policy]);
  const nothing = { from: build, target: null, images: [], size: 0, reboots: 0, score: null, policy };
  if (routes.length === 0) {
    const { verdict, why } = whyNoCandidate(ascending, query);
    return { ...nothing, phase: null, runnersUp: [], verdict, ...worded({ why }) };
  }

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
  const held = routes[0] && routes[0] !== winner ? whyHeldBack(routes[0].last, phase) : undefined;
  if (!winner) return { ...nothing, phase, runnersUp, verdict: 'phased', ...worded({ why: held ?? '' }) };

  const path = imagesOf(winner).filter(({ version }) => version <= maximage);
  const target = path.at(-1)?.version;
  if (target === undefined) {
    return {
      ...nothing,
      phase,
      runnersUp,
      verdict: 'capped',
      ...worded({ why: msg('Every image of the best path is above the cap of {maximage}.', { maximage }) }),
    };
  }
  const cap =
    target < winner.last.version &&
    msg('The cap of {maximage} cuts it short of build {version}.', {
      maximage,
      version: winner.last.version,
    });
  const why = sentences(held, held ? msg('This is the next best path.') : REASONS[policy], cap);
  return {
    ...measure(path),
    from: build,
    target,
    score: score(winner),
    phase,
    policy,
    runnersUp,
    verdict: 'update',
    ...worded({ why }),
  };
}

function measure(images: readonly Image[]): Pick<Candidate, 'images' | 'size' | 'reboots'> {
  return {
    images,
    size: totalSize(images),
    reboots: 1 + images.slice(0, -1).filter(({ bootme }) => bootme).length,
  };
}

function whyHeldBack({ version, phasedPercentage }: Image, phase: number): Message {
  return phasedPercentage === 0
    ? msg('Build {version} has been pulled.', { version })
    : msg('Build {version} is rolled out to {phasedPercentage}% of phones, and this one is at {phase}%.', {
        version,
        phasedPercentage,
        phase,
      });
}

function whyNoCandidate(
  ascending: readonly Image[],
  { build, filter }: Query,
): { verdict: Verdict; why: Message } {
  const newest = ascending.at(-1)?.version;
  if (newest === undefined) return { verdict: 'no-path', why: msg('The channel has no images yet.') };
  if (newest <= build)
    return {
      verdict: 'up-to-date',
      why: msg('The channel has nothing newer than build {build}.', { build }),
    };
  if (filter && bestRoutes(ascending, build, undefined, bySize).length > 0) {
    return {
      verdict: 'filtered',
      why:
        filter === 'full'
          ? msg('No path from build {build} starts with a full image.', { build })
          : msg('No path from build {build} starts with a delta image.', { build }),
    };
  }
  return {
    verdict: 'no-path',
    why: msg('Build {newest} exists, but no delta starts at build {build} and no full image accepts it.', {
      newest,
      build,
    }),
  };
}
