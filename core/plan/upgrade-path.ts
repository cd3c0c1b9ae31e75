import { SlipwayError } from '../errors.ts';
import type { Installed } from '../phone/phone.ts';
import type { Image } from '../repository/image-index.ts';
import type { DeviceIndex } from '../repository/repository.ts';
import { phaseOf } from './resolver/phase.ts';
import { type Plan, type Query, resolve } from './resolver/resolve.ts';
import type { PathChoice } from '../order/order.ts';

/** Whom a plan is for. With no serial, it is for any phone of the model. */
export interface Subject {
  readonly serial?: string;
  readonly installed: Installed;
  readonly suspect?: boolean;
}

/** A plan, with what it was resolved from, so that it can be resolved again without some images. */
export interface UpgradePath {
  readonly plan: Plan;
  readonly images: readonly Image[];
  readonly query: Query;
  /** Why the path starts from nothing, where it does although nobody asked for that. */
  readonly restart?: Restart;
  readonly warnings: readonly string[];
}

export const RESTARTS = {
  unknown: 'The installed build is unknown, so the path starts with a full image.',
  suspect: 'An earlier update may have left the system half written, so the path starts with a full image.',
  model: 'The installed images are for another model, so the path starts with a full image.',
  channel: 'The channel changes, so the path starts with a full image.',
  alias: "The channel's alias has moved, so the path starts with a full image.",
} as const;
export type Restart = keyof typeof RESTARTS;

export function choosePath(track: DeviceIndex, subject: Subject, choice: PathChoice): UpgradePath {
  const restart = choice.build === undefined ? restartFor(track, subject) : undefined;
  const { channel, index } = track;
  const id = subject.installed.machineId ?? subject.serial;
  const query: Query = {
    build: choice.build ?? (restart ? 0 : (subject.installed.build ?? 0)),
    filter: choice.filter,
    maximage: choice.maximage,
    policy: choice.policy,
    phase: (target) =>
      choice.percentage ?? (id === undefined ? 0 : phaseOf(channel.alias ?? channel.name, target, id)),
  };
  // A phone that is being mended, or taken back, has already passed every `minversion` up to its build.
  const passed = restart === undefined || restart === 'suspect' ? (subject.installed.build ?? 0) : 0;
  const open = (image: Image): Image => (image.minversion <= passed ? { ...image, minversion: 0 } : image);
  if (choice.revision !== undefined) {
    return {
      ...toRevision(index.images.map(open), query, choice.revision, subject.installed.build),
      restart,
    };
  }
  const images = restart === 'suspect' ? index.images.map(open) : index.images;
  return { plan: resolve(images, query), images, query, restart, warnings: [] };
}

/** For an index on its own, with no channel and no phone. With no phase given, only pulled builds are held back. */
export function pathOnIndex(images: readonly Image[], choice: PathChoice): UpgradePath {
  const query = { ...choice, build: choice.build ?? 0, phase: () => choice.percentage ?? 0 };
  if (choice.revision !== undefined) return toRevision(images, query, choice.revision);
  return { plan: resolve(images, query), images, query, warnings: [] };
}

function restartFor(
  { channel, entry, device }: DeviceIndex,
  { installed, suspect }: Subject,
): Restart | undefined {
  if (installed.build === undefined) return 'unknown';
  if (installed.device !== undefined && installed.device !== device) return 'model';
  // A redirected channel's images name the channel that it leads to.
  if (installed.channel !== channel.name && (!entry.redirect || installed.channel !== entry.redirect))
    return 'channel';
  if (channel.alias && installed.channelTarget && channel.alias !== installed.channelTarget) return 'alias';
  return suspect ? 'suspect' : undefined;
}

function toRevision(all: readonly Image[], asked: Query, revision: number, installed = 0): UpgradePath {
  const builds = [...new Set(all.map(({ version }) => version))].sort((a, b) => b - a);
  const target = revision === -1 ? builds[1] : builds.find((build) => build === revision);
  if (target === undefined) {
    const wanted = revision === -1 ? 'build before its newest' : `build ${revision}`;
    throw new SlipwayError(
      'unknown-build',
      `The channel has no ${wanted}. Its newest are: ${builds.slice(0, 10).join(', ') || 'none'}.`,
    );
  }
  const older = target < asked.build || (asked.build === 0 && target < installed);
  const pulled = all.some(({ version, phasedPercentage }) => version === target && phasedPercentage === 0);
  const warnings = [
    older &&
      `Build ${target} is older than the phone's ${installed}. Data written by the newer build may not open: back it up, or wipe.`,
    pulled && `Build ${target} has been pulled by its publisher.`,
  ].filter((text) => text !== false);
  const images = all
    .filter(({ version }) => version <= target)
    .map((image) => ({ ...image, phasedPercentage: 100 }));
  const query = { ...asked, build: older ? 0 : asked.build };
  const plan = resolve(images, query);
  if (plan.target !== target && query.build !== target) {
    throw new SlipwayError(
      'unknown-build',
      `No path leads from build ${query.build} to exactly build ${target}.`,
    );
  }
  const why = plan.target === null ? plan.why : `Build ${target} was asked for. This is the best path to it.`;
  return { plan: { ...plan, why }, images, query, warnings };
}

/** Resolves again without some images. The phase stays, since it belongs to the build that is on offer. */
export function without(course: UpgradePath, unwanted: (image: Image) => boolean): UpgradePath {
  const images = course.images.filter((image) => !unwanted(image));
  const query = { ...course.query, phase: () => course.plan.phase ?? 0 };
  return { ...course, images, query, plan: resolve(images, query) };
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
