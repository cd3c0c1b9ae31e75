import { SlipwayError } from '../../errors.ts';
import { msg, withTerminalText } from '../../text/message.ts';
import { type Channels, findEntry } from '../../repository/channels.ts';
import type { Image } from '../../repository/image-index.ts';
import type { Source } from '../../repository/source.ts';
import type { Choice } from './record.ts';

export interface Selection {
  readonly channels: readonly string[];
  readonly devices: readonly string[];
  /** Older full images too. */
  readonly everything?: boolean;
  /** Only this build of the channels that are named. */
  readonly revision?: number;
}

/**
 * Earlier choices stay while the server offers them: all tracks share the keyrings, so one that was left
 * alone would stop verifying when a key rotates.
 */
export function chooseTracks(offered: Channels, selection: Selection, earlier: readonly Choice[]): Choice[] {
  const exists = ({ channel, device }: Choice): boolean => offered.get(channel)?.devices.has(device) ?? false;
  const { everything = false, revision } = selection;
  if (revision !== undefined && selection.channels.length === 0) {
    throw new SlipwayError('usage', msg('Each channel counts its own builds.'), {
      remedy: withTerminalText(
        msg('Choose the channel and the model too.'),
        'Give --revision together with --channel and --device.',
      ),
    });
  }
  const pairs = selection.channels.flatMap((channel) =>
    selection.devices.map((device) => ({ channel, device, everything, revision })),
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

/** Offline, the choice is among the images that this computer has whole. */
export async function imagesToCopy(
  source: Source,
  images: readonly Image[],
  choice: Choice,
): Promise<readonly Image[]> {
  if (!source.isOffline) return chooseImages(images, choice);
  const cached: Image[] = [];
  for (const image of images) {
    const lacking = await Promise.all(image.files.map((file) => source.lacks(file)));
    if (!lacking.includes(true)) cached.push(image);
  }
  // A build that is asked for by its number is not replaced by another.
  return chooseImages(choice.revision === undefined ? cached : images, choice).filter((image) =>
    cached.includes(image),
  );
}

/** The deltas, and the newest full image. Where that one is not for every phone, also those back to one that is. */
function chooseImages(images: readonly Image[], choice: Choice): readonly Image[] {
  if (choice.everything) return images;
  if (choice.revision !== undefined) return imagesOfRevision(images, choice, choice.revision);
  const floor = images
    .filter(
      ({ type, phasedPercentage, minversion }) => type === 'full' && phasedPercentage === 100 && !minversion,
    )
    .reduce((newest, { version }) => Math.max(newest, version), 0);
  return images.filter(
    ({ type, version, phasedPercentage }) => type === 'delta' || (version >= floor && phasedPercentage > 0),
  );
}

/** The build's full image and the deltas to it. Where it has no full image, also the way there from the last that has. */
function imagesOfRevision(images: readonly Image[], { channel, device }: Choice, revision: number): Image[] {
  const builds = [...new Set(images.map(({ version }) => version))].sort((a, b) => b - a);
  const target = revision === -1 ? builds[1] : builds.find((build) => build === revision);
  if (target === undefined) {
    throw new SlipwayError(
      'unknown-build',
      msg('{channel} does not have that build for {device}. Its newest are: {builds}.', {
        channel,
        device,
        builds: builds.slice(0, 10).join(', '),
      }),
    );
  }
  const upToTarget = images.filter(({ version }) => version <= target);
  const start = upToTarget
    .filter(({ type, minversion }) => type === 'full' && !minversion)
    .reduce((newest, { version }) => Math.max(newest, version), 0);
  return upToTarget.filter(
    ({ type, version }) => version > start || (version === start && (type === 'full' || start === target)),
  );
}
