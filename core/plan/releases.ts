import type { Channels } from '../repository/channels.ts';
import type { Image } from '../repository/image-index.ts';

/** The two names of the track that is built every day. */
const DAILY = ['daily', 'devel'];
const byNumber = new Intl.Collator('en', { numeric: true }).compare;

/** `24.04-1.x` of `24.04-1.x/arm64/android9plus/stable`, and `16.04` of `ubports-touch/16.04/stable`. */
export function seriesOf(channel: string | undefined): string | undefined {
  return channel?.split('/').find((part) => /^\d\d\.\d\d\b/.test(part));
}

export function trackOf(channel: string): string {
  return channel.slice(channel.lastIndexOf('/') + 1);
}

/** Above 0 where the first channel's release is newer, below 0 where it is older, and 0 where that cannot be told. */
export function compareReleases(first: string | undefined, second: string | undefined): number {
  const [a, b] = [seriesOf(first), seriesOf(second)];
  return a && b ? byNumber(a, b) : 0;
}

/** The channels of a track that have the model, those most like `near` first: the flavour can change between series. */
function onTrack(channels: Channels, track: string, device: string, near: string): string[] {
  const tracks = DAILY.includes(track) ? DAILY : [track];
  const parts = [...near.split('/').slice(0, -1), track];
  const likeness = (name: string): number => name.split('/').filter((part) => parts.includes(part)).length;
  return [...channels.values()]
    .filter(({ name, devices }) => tracks.includes(trackOf(name)) && devices.has(device))
    .map(({ name }) => name)
    .sort((a, b) => likeness(b) - likeness(a));
}

/** The channel that a typed name means: `rc` is that track of the phone's own series, unless a channel has that name. */
export function channelMeant(
  channels: Channels,
  typed: string,
  device: string,
  own: string | undefined,
): string {
  if (channels.has(typed) || typed.includes('/') || !own) return typed;
  const series = seriesOf(own);
  const folder = (name: string): string => name.slice(0, -trackOf(name).length);
  const isOwn = (name: string): boolean =>
    series ? seriesOf(name) === series : folder(name) === folder(own);
  return onTrack(channels, typed, device, own).find(isOwn) ?? typed;
}

/** The same track of the next series that has the model. */
export function nextRelease(channels: Channels, channel: string, device: string): string | undefined {
  const isOffered = (name: string): boolean => {
    const { hidden, devices } = channels.get(name) ?? {};
    return !hidden && !devices?.get(device)?.redirect;
  };
  return onTrack(channels, trackOf(channel), device, channel)
    .filter((name) => compareReleases(name, channel) > 0 && isOffered(name))
    .sort(compareReleases)[0];
}

/** The name that people know a build by, such as OTA-12. */
export function tagOf(versionDetail: string | undefined): string | undefined {
  return /(?:^|,)\s*tag=([^,]+)/.exec(versionDetail ?? '')?.[1]?.trim() || undefined;
}

/** A build's delta may lack the tag that its full image has. */
export function nameOfBuild(images: readonly Image[], build: number | null | undefined): string | undefined {
  const ofBuild = images.filter(({ version }) => version === build);
  return ofBuild.map(({ versionDetail }) => tagOf(versionDetail)).find(Boolean);
}
