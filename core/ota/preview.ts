import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { abortable } from '../async/wait.ts';
import { problemOf } from '../errors.ts';
import { type Check, check, checkFailedBy } from '../job/check.ts';
import type { Services } from '../job/context.ts';
import { dataChangesOf, type UpdateOrder } from '../order/order.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import {
  effectOf,
  type LocalFile,
  type LocalTarballs,
  readLocalTarballs,
  swapIn,
} from '../plan/local-tarballs.ts';
import type { KnownPhone } from '../plan/model.ts';
import { findOffer, type Offer } from '../plan/offer.ts';
import { withPrevious } from '../plan/previous.ts';
import { nameOfBuild, tagOf } from '../plan/releases.ts';
import type { Plan } from '../plan/resolver/resolve.ts';
import { RESTARTS } from '../plan/upgrade-path.ts';
import type { Image } from '../repository/image-index.ts';
import { english, msg, size } from '../text/message.ts';
import { type Warnings, warningsOf, wordedWarnings } from '../text/worded.ts';
import { type KeyringSummary, summariseChain } from '../trust/chain.ts';
import { knownOf } from './note-reading.ts';
import { allAsCached, checkPayloads } from './payload-checks.ts';
import { type Preflight, preflight } from './preflight.ts';

/** What an update would do. Making one changes nothing on the phone. */
export interface Preview extends Warnings {
  readonly serial: string | null;
  readonly server: string;
  readonly device: string;
  /** The phone's own model, where the server has that, and the order names another. */
  readonly ownModel: string | null;
  readonly channel: string;
  readonly alias: string | null;
  readonly redirect: string | null;
  /** The channel of the next release that has this model and track. */
  readonly newerRelease: string | null;
  /** Null also where the phone's build is of another channel or model, whose numbers do not compare. */
  readonly installedBuild: number | null;
  /** What people call the installed build and the target, such as OTA-12. */
  readonly installedName: string | null;
  readonly targetName: string | null;
  readonly plan: Plan;
  /** Why the path starts with a full image, where the phone's own build cannot be used. */
  readonly restart: string | null;
  /** The order's local files, in the order that they were given. */
  readonly localFiles: readonly LocalFile[];
  /** The bytes of the path that are not in the cache. */
  readonly toDownload: number;
  /** The channel's whole index, for drawing the graph and choosing a build. */
  readonly images: readonly Image[];
  readonly chain: readonly KeyringSummary[];
  /** The preflight checklist. Empty where there is no phone. */
  readonly checks: readonly Check[];
}

/** The path on the station's server for a phone or, with none, for any phone of the order's model. */
export async function offerFor(
  { stores, servers }: Services,
  order: UpdateOrder,
  phone: KnownPhone = { installed: {} },
): Promise<Offer> {
  return findOffer(stores, await servers.repository(order.allowStaleIndex), phone, order);
}

export async function preview(
  services: Services,
  phone: Phone | undefined,
  order: UpdateOrder,
  signal: AbortSignal,
): Promise<Preview> {
  const reading = await phone?.read(signal);
  const known = phone && reading && knownOf(services.stores.phoneRecords, phone, reading);
  const { ledger, phoneRecords } = services.stores;
  const choice = phone ? await withPrevious(ledger.history, phoneRecords.keyOf(phone), order) : order;
  const offer = await abortable(offerFor(services, choice, known), signal);
  const local = await readLocalTarballs(services, order, offer.deviceIndex.chain, signal);
  const { path, checks } = reading
    ? await checkOffer(services, reading, { order, offer, local }, signal)
    : { path: offer.path, checks: [] };
  const { device, channel, entry, index, chain } = offer.deviceIndex;
  const { localFiles, remaining } = effectOf(local, path.plan.images);
  const comparable = !path.restart || path.restart === 'needsFullImage';
  return {
    serial: phone?.serial ?? null,
    server: offer.repository.source.address,
    device,
    ownModel: offer.ownModel ?? null,
    channel: channel.name,
    alias: channel.alias ?? null,
    redirect: entry.redirect ?? null,
    newerRelease: offer.newerRelease ?? null,
    installedBuild: (comparable ? reading?.installed.build : undefined) ?? null,
    installedName: tagOf(reading?.installed.versionDetail) ?? null,
    targetName: nameOfBuild(index.images, path.plan.target) ?? null,
    plan: path.plan,
    restart: phone && path.restart ? english(RESTARTS[path.restart]) : null,
    localFiles,
    toDownload: services.cache.missingBytes(remaining),
    images: index.images,
    chain: summariseChain(chain),
    checks,
    ...wordedWarnings(warningsOf(path)),
  };
}

async function checkOffer(
  services: Services,
  reading: Reading,
  { order, offer, local }: { order: UpdateOrder; offer: Offer; local: LocalTarballs },
  signal: AbortSignal,
): Promise<{ path: Offer['path']; checks: Check[] }> {
  // Only these are left to the command file. A job that applies the update writes its flags itself.
  const changes = order.noApply ? dataChangesOf(order) : {};
  const found = await preflight(services, reading, { order, changes, offer, local }, signal);
  const { plan: fitted } = found;
  const path = fitted ? { ...fitted, plan: { ...fitted.plan, reboots: fitted.passes.length } } : offer.path;
  return {
    path,
    checks: [
      ...found.checks,
      ...(await checkCached(services, found, order, local)),
      checkDisk(services, path.plan),
    ],
  };
}

/** A job makes these once it has downloaded the payloads. */
async function checkCached(
  { cache, stores }: Services,
  found: Preflight,
  order: UpdateOrder,
  local: LocalTarballs,
): Promise<Check[]> {
  const first = found.plan?.passes[0];
  const pass = first && swapIn(first, local);
  if (!pass) return [];
  const paths = pass.payloads.map(({ checksum }) => join(cache.folder, checksum));
  if (!paths.every(existsSync)) return [];
  const payloads = await allAsCached(pass.payloads, paths);
  return checkPayloads(stores.database, pass, payloads, found, order);
}

function checkDisk({ cache }: Services, { images }: Plan): Check {
  const name = msg('Host disk');
  try {
    const free = cache.checkDisk(images.flatMap(({ files }) => files));
    return check(name, 'pass', msg('{free} are free for downloads.', { free: size(free) }));
  } catch (error) {
    const problem = problemOf(error);
    return checkFailedBy(name, problem);
  }
}
