import { SlipwayError } from '../errors.ts';
import type { Image } from '../repository/image-index.ts';
import { MissingFile } from '../repository/source.ts';
import { type Message, msg, sentences, size } from '../text/message.ts';
import type { Chain } from '../trust/chain.ts';
import type { Offer } from './offer.ts';
import { nameOnPhone, type Payload, payloadOf } from './payload.ts';
import { spaceFor, splitIntoPasses } from './space.ts';
import { type UpgradePath, without, withWarnings } from './upgrade-path.ts';

/** The images of one reboot. */
export interface InstallPass {
  readonly images: readonly Image[];
  readonly payloads: readonly Payload[];
  readonly chain: Chain;
}

/** A path that the server can supply and the phone can hold, split into its reboots. */
export interface InstallPlan extends UpgradePath {
  readonly passes: readonly InstallPass[];
}

export interface PlanLimits {
  /** Of the phone's cache, in bytes. Default: no limit. */
  readonly capacity?: number;
  /** Files that the server is known to lack. */
  readonly missing?: readonly MissingFile[];
}

/** Enough to walk back through a mirror's gaps, yet bounded where a server has lost everything. */
const MAX_MISSING = 64;

/** Takes the best path whose files exist and fit. It fetches signatures, but no payload. */
export async function planInstall(offer: Offer, limits: PlanLimits = {}): Promise<InstallPlan> {
  const { repository, deviceIndex, path: best } = offer;
  const { chain } = deviceIndex;
  const { capacity = Infinity } = limits;
  for (let { missing = [] } = limits; ;) {
    const path = fitting(available(best, missing), chain, capacity);
    path.plan.images.flatMap(({ files }) => files).forEach(nameOnPhone);
    const fetched = await Promise.allSettled(
      splitIntoPasses(path.plan.images, chain, capacity).map(async (images): Promise<InstallPass> => {
        const files = images.flatMap(({ files }) => files);
        return {
          images,
          payloads: await Promise.all(files.map((file) => payloadOf(file, repository, chain))),
          chain,
        };
      }),
    );
    const passes = fetched.flatMap((pass) => (pass.status === 'fulfilled' ? [pass.value] : []));
    if (passes.length === fetched.length)
      return { ...withWarnings(path, passes.flatMap(warningsOf)), passes };
    for (const pass of fetched) if (pass.status === 'rejected') missing = withMissing(missing, pass.reason);
  }
}

/** Recovery deletes nothing in a run that has formatted the system. */
function warningsOf({ images: [first, ...deltas] }: InstallPass): Message[] {
  if (first?.type !== 'full' || deltas.length === 0) return [];
  return [
    msg(
      'This update starts from the full image of build {version}. Files that later builds deleted stay on the phone.',
      { version: first.version },
    ),
  ];
}

/** Throws unless the failure is a missing file that another path may avoid. */
export function withMissing(missing: readonly MissingFile[], failure: unknown): MissingFile[] {
  if (!(failure instanceof MissingFile)) throw failure;
  if (missing.length >= MAX_MISSING) throw missing[0] ?? failure;
  return [...missing, failure];
}

function available(best: UpgradePath, missing: readonly MissingFile[]): UpgradePath {
  const lacks = ({ files }: Image): boolean =>
    files.some(({ path }) => missing.some((file) => file.missing === path));
  const [first] = missing;
  if (!first || !best.plan.images.some(lacks)) return best;
  const path = without(best, lacks);
  const { target } = path.plan;
  if (target === null) throw first;
  if (target === best.plan.target) return path;
  const warning = sentences(
    first.messageMsg,
    msg('The best path that it has ends on build {target}, not {best}.', {
      target,
      best: String(best.plan.target),
    }),
  );
  return withWarnings(path, [warning]);
}

function fitting(best: UpgradePath, chain: Chain, capacity: number): UpgradePath {
  const overflows = (image: Image): boolean => spaceFor([image], chain) > capacity;
  const tooLarge = best.plan.images.find(overflows);
  if (!tooLarge) return best;
  const path = without(best, overflows);
  if (path.plan.target === best.plan.target) return path;
  const [needed, room] = [size(spaceFor([tooLarge], chain)), size(Math.max(capacity, 0))];
  throw new SlipwayError(
    'no-space',
    msg("{image} needs {needed} in the phone's cache, which can give {room}, and no other path fits.", {
      image:
        tooLarge.type === 'full'
          ? msg('The full image of build {version}', { version: tooLarge.version })
          : msg('The delta image of build {version}', { version: tooLarge.version }),
      needed,
      room,
    }),
  );
}
