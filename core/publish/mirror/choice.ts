import { type Channels, findEntry } from '../../repository/channels.ts';
import type { Image } from '../../repository/image-index.ts';
import type { Choice } from './record.ts';

export interface Selection {
  readonly channels: readonly string[];
  readonly devices: readonly string[];
  /** Older full images too. */
  readonly everything?: boolean;
}

/**
 * Earlier choices stay while the server offers them: all tracks share the keyrings, so one that was left
 * alone would stop verifying when a key rotates.
 */
export function chooseTracks(offered: Channels, selection: Selection, earlier: readonly Choice[]): Choice[] {
  const exists = ({ channel, device }: Choice): boolean => offered.get(channel)?.devices.has(device) ?? false;
  const everything = selection.everything ?? false;
  const pairs = selection.channels.flatMap((channel) =>
    selection.devices.map((device) => ({ channel, device, everything })),
  );
  // Not every model need be in every channel, but a name that matches nothing is a mistake.
  const found = pairs.filter(exists);
  for (const { channel, device } of pairs) {
    const matches =
      found.some((pair) => pair.channel === channel) && found.some((pair) => pair.device === device);
    if (!matches) findEntry(offered, channel, device);
  }

  const choices = new Map<string, Choice>();
  for (const choice of [...earlier.filter(exists), ...found]) {
    const key = JSON.stringify([choice.channel, choice.device]);
    const widened = pairs.length === 0 ? everything : choices.get(key)?.everything;
    choices.set(key, { ...choice, everything: choice.everything || (widened ?? false) });
  }
  return [...choices.values()];
}

/** The deltas, and the newest full image. Where that one is not for every phone, also those back to one that is. */
export function chooseImages(images: readonly Image[], { everything }: Choice): readonly Image[] {
  if (everything) return images;
  const floor = images
    .filter(
      ({ type, phasedPercentage, minversion }) => type === 'full' && phasedPercentage === 100 && !minversion,
    )
    .reduce((newest, { version }) => Math.max(newest, version), 0);
  return images.filter(
    ({ type, version, phasedPercentage }) => type === 'delta' || (version >= floor && phasedPercentage > 0),
  );
}
