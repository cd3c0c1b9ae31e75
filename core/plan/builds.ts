import { type Channels, listChannels } from '../repository/channels.ts';
import type { Image } from '../repository/image-index.ts';
import type { Repository } from '../repository/repository.ts';
import { nameOfBuild, trackOf } from './releases.ts';

/** One build of a channel for one model. */
export interface Build {
  readonly channel: string;
  readonly device: string;
  /** The number that an order's `revision` takes. */
  readonly version: number;
  /** The name that people know it by, such as OTA-12. */
  readonly name: string | null;
  /** The size of its full image in bytes. Null where it has only deltas, which a first install cannot use. */
  readonly fullSize: number | null;
  /** The builds from which a delta leads to it. */
  readonly deltasFrom: readonly number[];
  /** The share of phones that are offered it. At 0 its publisher has pulled it. */
  readonly phasedPercentage: number;
  readonly description: string | null;
}

/** With no phone to go by, a track such as `stable` means the newest release that has the model. */
export function channelOnTrack(channels: Channels, device: string, typed: string): string {
  if (channels.has(typed)) return typed;
  const shown = listChannels(channels, device).filter(({ hidden }) => !hidden);
  return shown.find(({ name }) => trackOf(name) === typed)?.name ?? typed;
}

/** The builds in a verified index, the newest first. */
export async function listBuilds(repository: Repository, typed: string, device: string): Promise<Build[]> {
  const channel = channelOnTrack((await repository.catalogue()).channels, device, typed);
  const { index } = await repository.track(channel, device);
  return [...Map.groupBy(index.images, ({ version }) => version)]
    .map(([version, images]) => ({ channel, device, version, ...summarise(version, images) }))
    .sort((a, b) => b.version - a.version);
}

function summarise(version: number, images: readonly Image[]): Omit<Build, 'channel' | 'device' | 'version'> {
  return {
    name: nameOfBuild(images, version) ?? null,
    fullSize: images.find(({ type }) => type === 'full')?.size ?? null,
    deltasFrom: images.flatMap(({ base }) => base ?? []).sort((a, b) => a - b),
    phasedPercentage: Math.max(...images.map(({ phasedPercentage }) => phasedPercentage)),
    description: images.map(({ descriptions }) => descriptions['']).find(Boolean) ?? null,
  };
}
