import type { Channels } from '../repository/channels.ts';
import type { Image } from '../repository/image-index.ts';

export function formatChannels(channels: Channels): string {
  const entries = [...channels.values()].map(({ name, devices, hidden, alias, redirect }) => [
    name,
    { devices: Object.fromEntries(devices), hidden: hidden || undefined, alias, redirect },
  ]);
  return format(Object.fromEntries(entries));
}

/** An index is always dated after the one it replaces, even where the clock went back: else it is a replay. */
export function formatIndex(images: readonly Image[], previousDate = 0): string {
  const date = new Date(Math.max(Date.now(), previousDate + 1000));
  return format({ global: { generated_at: formatDate(date) }, images: images.map(imageRecord) });
}

/** As `date -u` prints it. */
function formatDate(date: Date): string {
  const [weekday, day, month, year, time] = date.toUTCString().split(/,? /);
  return `${weekday} ${month} ${day} ${time} UTC ${year}`;
}

function imageRecord(image: Image): object {
  const descriptions = Object.entries(image.descriptions).map(([language, text]): [string, string] => [
    language ? `description-${language}` : 'description',
    text,
  ]);
  return {
    type: image.type,
    version: image.version,
    base: image.base,
    minversion: image.minversion || undefined,
    bootme: image.bootme || undefined,
    'phased-percentage': image.phasedPercentage === 100 ? undefined : image.phasedPercentage,
    version_detail: image.versionDetail,
    ...Object.fromEntries(descriptions),
    files: image.files,
  };
}

function format(document: unknown): string {
  return `${JSON.stringify(document, null, 4)}\n`;
}
