import { abortable } from '../async/wait.ts';
import { hasCode, problemOf } from '../errors.ts';
import type { Identity, StagingDirInfo } from '../phone/phone.ts';
import { capacityOf, spaceFor } from './staged-files.ts';
import { type Check, checkCache } from './checks.ts';
import { expectationFrom } from './expectation.ts';
import type { Image } from '../repository/image-index.ts';
import type { Repository, DeviceIndex } from '../repository/repository.ts';
import type { Plan } from '../plan/resolver/resolve.ts';
import { formatBytes, plural } from '../text/units.ts';
import { type KeyringSummary, summariseChain } from '../trust/chain.ts';
import { checkPhone, trustOf } from './install.ts';
import type { UpdateOrder } from '../order/order.ts';
import { choosePath, type UpgradePath, RESTARTS } from '../plan/upgrade-path.ts';
import { findRoute } from '../plan/install-plan.ts';
import { trackFor, type Workshop } from '../job/context.ts';

/** What an update would do. Making one changes nothing on the phone. */
export interface Preview {
  readonly serial: string | null;
  readonly server: string;
  readonly device: string;
  readonly channel: string;
  readonly alias: string | null;
  readonly redirect: string | null;
  /** Null also where the phone's build is of another channel or model, whose numbers do not compare. */
  readonly installedBuild: number | null;
  readonly plan: Plan;
  /** Why the path starts with a full image, where the phone's own build cannot be used. */
  readonly restart: string | null;
  /** The bytes of the path that are not in the cache. */
  readonly toDownload: number;
  /** The channel's whole index, for drawing the graph and choosing a build. */
  readonly images: readonly Image[];
  readonly chain: readonly KeyringSummary[];
  /** The preflight checklist. Empty where there is no phone. */
  readonly checks: readonly Check[];
  readonly warnings: readonly string[];
}

export interface Offer {
  readonly repository: Repository;
  readonly track: DeviceIndex;
  readonly course: UpgradePath;
}

/** The path for a phone as it was read or, with none, for any phone of the order's model. */
export async function offerFor(
  shop: Workshop,
  order: UpdateOrder,
  phone?: { serial: string; identity: Identity },
): Promise<Offer> {
  const { stores, servers } = shop;
  const repository = await servers.repository(order.allowStaleIndex);
  const known = {
    serial: phone?.serial,
    product: phone?.identity.product,
    installed: phone?.identity.installed ?? {},
  };
  const track = await trackFor(stores, repository, known, order);
  const halfApplied =
    phone && !phone.identity.upgrader.running && expectationFrom(phone.identity.upgrader.applying).updates;
  const suspect = phone && (halfApplied || stores.memory.get(phone.serial)?.suspect);
  const course = choosePath(
    track,
    { ...known, suspect },
    { ...order, policy: order.policy ?? stores.settings.value('policy') },
  );
  return { repository, track, course };
}

export async function preview(
  shop: Workshop,
  serial: string | undefined,
  order: UpdateOrder,
  signal: AbortSignal,
): Promise<Preview> {
  const phone =
    serial === undefined ? undefined : { serial, identity: await shop.phones.phone(serial).identify(signal) };
  const offer = await abortable(offerFor(shop, order, phone), signal);
  const { repository, track } = offer;
  let { course } = offer;
  const checks: Check[] = [];
  if (phone) {
    const { identity } = phone;
    const wanted = { chain: track.chain, unsigned: [], acceptUnverified: order.acceptUnverified };
    const [trust, survey] = await Promise.all([
      trustOf(shop, phone.serial, identity, wanted, signal),
      identity.inbox.survey('look', signal),
    ]);
    const space = await abortable(checkSpace(offer, survey), signal);
    course = space.course;
    checks.push(
      ...checkPhone(shop, identity, order, trust),
      checkCacheUnprepared(identity, survey),
      space.check,
      checkDisk(shop, course),
    );
  }
  return {
    serial: serial ?? null,
    server: repository.source.address,
    device: track.device,
    channel: track.channel.name,
    alias: track.channel.alias ?? null,
    redirect: track.entry.redirect ?? null,
    installedBuild:
      course.restart && course.restart !== 'suspect' ? null : (phone?.identity.installed.build ?? null),
    plan: course.plan,
    restart: phone && course.restart ? RESTARTS[course.restart] : null,
    toDownload: shop.cache.missingBytes(course.plan.images.flatMap(({ files }) => files)),
    images: track.index.images,
    chain: summariseChain(track.chain),
    checks,
    warnings: course.warnings,
  };
}

/** A job would mount the cache first, which a mere look does not. */
export function checkCacheUnprepared(identity: Identity, survey: StagingDirInfo): Check {
  return identity.mode === 'recovery' && survey.condition === 'unmounted'
    ? { name: 'Cache', status: 'unknown', detail: 'It is not mounted yet. A job mounts and checks it.' }
    : checkCache(identity, survey);
}

async function checkSpace(
  { course, repository, track }: Offer,
  survey: StagingDirInfo,
): Promise<{ course: UpgradePath; check: Check }> {
  const name = 'Space';
  const capacity = survey.condition === 'usable' ? capacityOf(survey) : Infinity;
  try {
    const route = await findRoute(course, { repository, track, capacity, missing: [] });
    const needed = Math.max(0, ...route.legs.map(({ images }) => spaceFor(images, track.chain)));
    const split =
      route.legs.length > route.plan.reboots
        ? ` It is split over ${plural(route.legs.length, 'reboot')} to fit.`
        : '';
    const check: Check =
      capacity === Infinity
        ? { name, status: 'unknown', detail: "The cache's free space cannot be read in this mode." }
        : {
            name,
            status: 'pass',
            detail: `The update needs ${formatBytes(needed)} of ${formatBytes(capacity)}.${split}`,
          };
    return { course: { ...route, plan: { ...route.plan, reboots: route.legs.length } }, check };
  } catch (error) {
    if (!hasCode(error, 'no-space')) throw error;
    return { course, check: { name, status: 'fail', detail: error.message, problem: error.toJSON() } };
  }
}

function checkDisk({ cache }: Workshop, { plan }: UpgradePath): Check {
  const name = 'Host disk';
  try {
    const free = cache.checkDisk(plan.images.flatMap(({ files }) => files));
    return { name, status: 'pass', detail: `${formatBytes(free)} are free for downloads.` };
  } catch (error) {
    const problem = problemOf(error);
    return { name, status: 'fail', detail: problem.message, problem };
  }
}
