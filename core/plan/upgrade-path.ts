import { SlipwayError } from '../errors.ts';
import { list, type Message, msg, sentences } from '../text/message.ts';
import { textOf, type Warnings, warningsOf, worded, wordedWarnings } from '../text/worded.ts';
import type { KnownPhone } from './model.ts';
import type { Image } from '../repository/image-index.ts';
import type { DeviceIndex } from '../repository/repository.ts';
import { refusePrevious } from './previous.ts';
import { phaseOf } from './resolver/phase.ts';
import { type Plan, type Query, resolve } from './resolver/resolve.ts';
import type { PathChoice } from '../order/order.ts';

/** A plan, with what it was resolved from, so that it can be resolved again without some images. */
export interface UpgradePath extends Warnings {
  readonly plan: Plan;
  readonly images: readonly Image[];
  readonly query: Query;
  /** Why the path starts from nothing, where it does although nobody asked for that. */
  readonly restart?: Restart;
}

export const RESTARTS = {
  unknown: msg('The installed build is unknown, so the path starts with a full image.'),
  needsFullImage: msg(
    'An earlier update may have left the system half written, so the path starts with a full image.',
  ),
  model: msg('The installed images are for another model, so the path starts with a full image.'),
  channel: msg('The channel changes, so the path starts with a full image.'),
  redirect: msg('The channel now leads to another, so the path starts with a full image.'),
  alias: msg("The channel's alias has moved, so the path starts with a full image."),
} as const;
export type Restart = keyof typeof RESTARTS;

export function choosePath(deviceIndex: DeviceIndex, phone: KnownPhone, choice: PathChoice): UpgradePath {
  const restart = choice.build === undefined ? restartFor(deviceIndex, phone) : undefined;
  const { channel, index } = deviceIndex;
  const id = phone.installed.machineId ?? phone.serial;
  const query: Query = {
    build: choice.build ?? (restart ? 0 : (phone.installed.build ?? 0)),
    filter: choice.filter,
    maximage: choice.maximage,
    policy: choice.policy,
    phase: (target) =>
      choice.percentage ?? (id === undefined ? 0 : phaseOf(channel.alias ?? channel.name, target, id)),
  };
  // A phone that is being mended, or taken back, has already passed every `minversion` up to its build.
  const passed = restart === undefined || restart === 'needsFullImage' ? (phone.installed.build ?? 0) : 0;
  const open = (image: Image): Image => (image.minversion <= passed ? { ...image, minversion: 0 } : image);
  if (choice.revision !== undefined) {
    return {
      ...toRevision(index.images.map(open), query, choice.revision, phone.installed.build),
      restart,
    };
  }
  const images = restart === 'needsFullImage' ? index.images.map(open) : index.images;
  return { plan: resolve(images, query), images, query, restart, warnings: [] };
}

/** One full image, for local files to go into. A `minversion` that the phone has passed does not hold it back. */
export function chooseFullImage(
  deviceIndex: DeviceIndex,
  phone: KnownPhone,
  choice: PathChoice,
): UpgradePath {
  const restart = restartFor(deviceIndex, phone);
  const passed = restart === undefined || restart === 'needsFullImage' ? (phone.installed.build ?? 0) : 0;
  const images = deviceIndex.index.images.map((image) =>
    image.minversion <= passed ? { ...image, minversion: 0 } : image,
  );
  const index = { ...deviceIndex.index, images };
  return choosePath({ ...deviceIndex, index }, phone, { ...choice, build: 0, filter: 'full' });
}

/** For an index on its own, with no channel and no phone. With no phase given, only pulled builds are held back. */
export function pathOnIndex(images: readonly Image[], choice: PathChoice): UpgradePath {
  refusePrevious(choice);
  const query = { ...choice, build: choice.build ?? 0, phase: () => choice.percentage ?? 0 };
  if (choice.revision !== undefined) return toRevision(images, query, choice.revision);
  return { plan: resolve(images, query), images, query, warnings: [] };
}

function restartFor(
  { channel, entry, device }: DeviceIndex,
  { installed, remembered }: KnownPhone,
): Restart | undefined {
  if (installed.build === undefined) return 'unknown';
  if (installed.device !== undefined && installed.device !== device) return 'model';
  // A redirected channel's images name the channel that it leads to, whose builds are counted anew.
  if (installed.channel !== (entry.redirect ?? channel.name))
    return installed.channel === channel.name ? 'redirect' : 'channel';
  if (channel.alias && installed.channelTarget && channel.alias !== installed.channelTarget) return 'alias';
  return remembered?.needsFullImage ? 'needsFullImage' : undefined;
}

function toRevision(all: readonly Image[], asked: Query, revision: number, installed = 0): UpgradePath {
  const builds = [...new Set(all.map(({ version }) => version))].sort((a, b) => b - a);
  const target = revision === -1 ? builds[1] : builds.find((build) => build === revision);
  if (target === undefined) {
    const lacks =
      revision === -1
        ? msg('The channel has no build before its newest.')
        : msg('The channel has no build {revision}.', { revision });
    throw new SlipwayError(
      'unknown-build',
      sentences(
        lacks,
        builds.length > 0 && msg('Its newest are: {builds}.', { builds: list(builds.slice(0, 10)) }),
      ),
    );
  }
  const older = target < asked.build || (asked.build === 0 && target < installed);
  const pulled = all.some(({ version, phasedPercentage }) => version === target && phasedPercentage === 0);
  const warnings = [
    older &&
      msg(
        "Build {target} is older than the phone's {installed}. Data written by the newer build may not open: back it up, or wipe.",
        { target, installed },
      ),
    pulled && msg('Build {target} has been pulled by its publisher.', { target }),
  ].filter((text) => text !== false);
  const images = all
    .filter(({ version }) => version <= target)
    .map((image) => ({ ...image, phasedPercentage: 100 }));
  const query = { ...asked, build: older ? 0 : asked.build };
  const plan = resolve(images, query);
  if (plan.target !== target && query.build !== target) {
    throw new SlipwayError(
      'unknown-build',
      msg('No path leads from build {build} to exactly build {target}.', { build: query.build, target }),
    );
  }
  const why =
    plan.target === null
      ? textOf(plan, 'why')
      : msg('Build {target} was asked for. This is the best path to it.', { target });
  return { plan: { ...plan, ...worded({ why }) }, images, query, ...wordedWarnings(warnings) };
}

export function withWarnings(path: UpgradePath, more: readonly Message[]): UpgradePath {
  return { ...path, ...wordedWarnings([...warningsOf(path), ...more]) };
}

/** Resolves again without some images. The phase stays, since it belongs to the build that is on offer. */
export function without(path: UpgradePath, unwanted: (image: Image) => boolean): UpgradePath {
  const images = path.images.filter((image) => !unwanted(image));
  const query = { ...path.query, phase: () => path.plan.phase ?? 0 };
  return { ...path, images, query, plan: resolve(images, query) };
}

/** The newest build that is rolled out to every phone, or as far as `percentage`: what a batch pins. */
export function newestForAll(
  { index }: DeviceIndex,
  { percentage = 100, maximage = Infinity, filter }: PathChoice,
): number | undefined {
  return index.images
    .filter(({ type }) => filter !== 'full' || type === 'full')
    .filter(
      ({ version, phasedPercentage }) => version <= maximage && phasedPercentage >= Math.max(percentage, 1),
    )
    .reduce<number | undefined>((newest, { version }) => Math.max(newest ?? 0, version), undefined);
}
