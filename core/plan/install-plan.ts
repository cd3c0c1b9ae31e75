import { SlipwayError } from '../errors.ts';
import { type InstallPass, spaceFor, splitIntoLegs } from '../ota/staged-files.ts';
import { nameOnPhone, type Payload, payloadOf } from './payload.ts';
import type { Image } from '../repository/image-index.ts';
import type { Repository, DeviceIndex } from '../repository/repository.ts';
import { MissingFile } from '../repository/source.ts';
import { formatBytes } from '../text/units.ts';
import { type UpgradePath, without } from './upgrade-path.ts';

/** A course that the server can supply and the phone can hold, split into its reboots. */
export interface Route extends UpgradePath {
  readonly legs: readonly InstallPass[];
}

export interface PlanLimits {
  readonly repository: Repository;
  readonly track: DeviceIndex;
  /** Of the phone's inbox, in bytes. */
  readonly capacity: number;
  /** Files that the server turned out to lack. More are added here. */
  readonly missing: MissingFile[];
}

/** Enough to walk back through a mirror's gaps, yet bounded where a server has lost everything. */
const MAX_MISSING = 64;

/** Takes the best path whose files exist and fit. It fetches signatures, but no payload. */
export async function findRoute(best: UpgradePath, terrain: PlanLimits): Promise<Route> {
  const { repository, track, capacity, missing } = terrain;
  for (;;) {
    const course = fitting(available(best, missing), track, capacity);
    course.plan.images.flatMap(({ files }) => files).forEach(nameOnPhone);
    const fetched = await Promise.allSettled(
      splitIntoLegs(course.plan.images, track.chain, capacity).map(async (images): Promise<InstallPass> => {
        const files = images.flatMap(({ files }) => files);
        const payloads: Payload[] = await Promise.all(
          files.map((file) => payloadOf(file, repository, track.chain)),
        );
        return { images, payloads, chain: track.chain };
      }),
    );
    const failures = fetched.flatMap((leg) => (leg.status === 'rejected' ? [leg.reason as unknown] : []));
    if (failures.length === 0)
      return { ...course, legs: fetched.flatMap((leg) => (leg.status === 'fulfilled' ? [leg.value] : [])) };
    for (const failure of failures) noteMissing(failure, missing);
  }
}

/** Throws unless the failure is a missing file that another path may avoid. */
export function noteMissing(failure: unknown, missing: MissingFile[]): void {
  if (!(failure instanceof MissingFile)) throw failure;
  if (missing.push(failure) > MAX_MISSING) throw missing[0] ?? failure;
}

function available(best: UpgradePath, missing: readonly MissingFile[]): UpgradePath {
  const lacks = ({ files }: Image): boolean =>
    files.some(({ path }) => missing.some((file) => file.missing === path));
  const [first] = missing;
  if (!first || !best.plan.images.some(lacks)) return best;
  const course = without(best, lacks);
  const { target } = course.plan;
  if (target === null) throw first;
  if (target === best.plan.target) return course;
  const warning = `${first.message} The best path that it has ends on build ${target}, not ${best.plan.target}.`;
  return { ...course, warnings: [...course.warnings, warning] };
}

function fitting(best: UpgradePath, { chain }: DeviceIndex, capacity: number): UpgradePath {
  const overflows = (image: Image): boolean => spaceFor([image], chain) > capacity;
  const tooLarge = best.plan.images.find(overflows);
  if (!tooLarge) return best;
  const course = without(best, overflows);
  if (course.plan.target === best.plan.target) return course;
  const [needed, room] = [spaceFor([tooLarge], chain), capacity].map(formatBytes);
  throw new SlipwayError(
    'no-space',
    `The ${tooLarge.type} image of build ${tooLarge.version} needs ${needed} in the phone's cache, which can give ${room}, and no other path fits.`,
  );
}
