import type { CacheEntry } from '../cache/cache.ts';
import type { Services } from '../job/context.ts';
import { leadsTo } from '../plan/offer.ts';
import { nameOfBuild } from '../plan/releases.ts';
import { type Image, totalSize } from '../repository/image-index.ts';
import type { DeviceIndex, Repository } from '../repository/repository.ts';

interface Build {
  readonly build: number;
  /** What people call it, such as OTA-12. */
  readonly name: string | null;
}

/** A build of which the cache holds a full image or a delta, in whole or in part. */
export interface CachedBuild extends Build {
  readonly model: string;
  readonly channel: string;
  /** Its files in the cache. Builds and models share some. */
  readonly checksums: readonly string[];
  readonly size: number;
  readonly usedAt: string;
  /** With no network it can be installed on any Ubuntu Touch phone of its model, or only on phones that have these builds. */
  readonly offline: 'any' | readonly Build[];
  /** With no network it can also be put on a phone that runs another system: its recipe and firmware are here. */
  readonly firstInstall: boolean;
}

type Files = ReadonlyMap<string, CacheEntry>;

/**
 * The cache's files as builds, newest first in each channel. It reads the indexes as a job with no network would,
 * so what it calls offline is what such a job finds. A file of another server belongs to no build.
 */
export async function cachedBuilds(services: Services): Promise<CachedBuild[]> {
  const entries = services.cache.list();
  if (entries.length === 0) return [];
  const offline = await services.servers.offlineRepository();
  const { hasFirmware } = await import('../install/offline-copy.ts');
  const files = new Map(entries.map((entry) => [entry.checksum, entry]));
  offline.refresh();
  // Most indexes were never downloaded.
  const catalogue = await offline.catalogue().catch(() => undefined);
  const builds: CachedBuild[] = [];
  for (const { name, devices } of catalogue?.channels.values() ?? []) {
    for (const device of devices.keys()) {
      const index = await offline.track(name, device).catch(() => undefined);
      if (!index) continue;
      const firmware = await hasFirmware(services, device, leadsTo(index));
      builds.push(...(await buildsIn(index, files, offline, firmware)));
    }
  }
  // Models share their largest files, which does not make one model's download a part of another's.
  const used = new Set(builds.filter(isUsable).flatMap(({ checksums }) => checksums));
  return builds.filter((build) => isUsable(build) || build.checksums.some((checksum) => !used.has(checksum)));
}

const isUsable = ({ offline }: CachedBuild): boolean => offline === 'any' || offline.length > 0;

/** Small files are shared by many builds, so only the largest tells which image was wanted. */
function wasWanted(image: Image, files: Files): boolean {
  return files.has(image.files.reduce((a, b) => (b.size > a.size ? b : a)).checksum);
}

async function isWhole(image: Image, files: Files, offline: Repository): Promise<boolean> {
  if (!image.files.every(({ checksum }) => files.get(checksum)?.complete)) return false;
  const signatures = await Promise.allSettled(image.files.map((file) => offline.signatureOf(file)));
  return signatures.every(({ status }) => status === 'fulfilled');
}

async function buildsIn(
  { channel, device, index }: DeviceIndex,
  files: Files,
  offline: Repository,
  hasFirmware: boolean,
): Promise<CachedBuild[]> {
  const named = (build: number): Build => ({ build, name: nameOfBuild(index.images, build) ?? null });
  const wanted = index.images
    .filter((image) => wasWanted(image, files))
    .sort((a, b) => a.version - b.version);
  /** The builds from which each can be reached. A full image starts from none. */
  const starts = new Map<number, Set<number | undefined>>();
  const builds: CachedBuild[] = [];
  for (const [build, images] of Map.groupBy(wanted, ({ version }) => version)) {
    const from = new Set<number | undefined>();
    for (const image of images) {
      if (!(await isWhole(image, files, offline))) continue;
      from.add(image.base);
      if (image.base !== undefined) starts.get(image.base)?.forEach((start) => from.add(start));
    }
    starts.set(build, from);
    const held = [
      ...new Set(images.flatMap((image) => image.files.flatMap(({ checksum }) => files.get(checksum) ?? []))),
    ];
    builds.unshift({
      ...named(build),
      model: device,
      channel: channel.name,
      checksums: held.map(({ checksum }) => checksum),
      size: totalSize(held),
      usedAt: held.reduce((last, { usedAt }) => (usedAt > last ? usedAt : last), ''),
      firstInstall: hasFirmware && from.has(undefined),
      offline: from.has(undefined)
        ? 'any'
        : [...from].flatMap((base) => (base === undefined ? [] : named(base))),
    });
  }
  return builds;
}
