import { abortable } from '../../core/async/wait.ts';
import type { KnownView } from '../../core/ledger/known/known.ts';
import type { ImageFile } from '../../core/repository/image-index.ts';
import type { Plan } from '../../core/plan/resolver/resolve.ts';
import { type Hindrance, hindranceToDownload } from '../../core/monitor/auto-download.ts';
import type { PathChoice } from '../../core/order/order.ts';
import { offerFor } from '../../core/ota/preview.ts';
import type { Offer } from '../../core/plan/offer.ts';
import type { Station } from '../../core/station/station.ts';
import type { Reading } from '../system-image/reading.ts';
import type { Downloaded } from './notes.ts';
import { type Information, PAUSED } from './protocol.ts';

/** An update that a check found. */
export interface Finding {
  readonly reading: Reading;
  readonly choice: PathChoice;
  readonly offer: Offer;
  /** Why it is not downloaded by itself. */
  readonly hindrance: Hindrance | undefined;
}

export const HINDRANCES: Record<Hindrance, string> = {
  never: PAUSED,
  battery: "The phone's battery is below min_battery.",
  metered: 'The connection is metered.',
};

/** Takes a fresh look at the server. Gives null where there is no update. */
export async function findUpdate(
  station: Station,
  reading: Reading,
  choice: PathChoice,
  signal: AbortSignal,
): Promise<Finding | null> {
  (await station.servers.repository()).refresh();
  const offer = await abortable(offerFor(station, { kind: 'update', ...choice }, reading.phone), signal);
  if (offer.path.plan.target === null) return null;
  const hindrance = await hindranceToDownload(station.stores.settings, reading.phone?.battery);
  return { reading, choice, offer, hindrance };
}

/** `plan` is the path that was fetched for it. */
export function asDownloaded({ reading, choice, offer }: Finding, plan: Plan): Downloaded {
  return {
    choice,
    target: plan.target ?? 0,
    from: installedOn(reading),
    offered: filesOf(offer.path.plan)
      .map(({ checksum }) => checksum)
      .join(),
    files: filesOf(plan).map(({ checksum, size }) => ({ checksum, size })),
  };
}

export function installedOn({ phone }: Reading): string {
  const { channel, build } = phone?.installed ?? {};
  return JSON.stringify([channel, build]);
}

/** `finding` is undefined before a check. */
export function informationOf(
  reading: Reading,
  finding: Finding | null | undefined,
  lastCheck = '',
): Information {
  const { build, versionDetail } = reading;
  const pending = finding && installedOn(finding.reading) === installedOn(reading);
  const target = (pending ? finding.offer.path.plan.images.at(-1) : undefined) ?? {
    version: finding === undefined ? -1 : build,
    versionDetail: finding === undefined ? '' : versionDetail,
  };
  return {
    current_build_number: String(build),
    target_build_number: String(target.version),
    device_name: reading.device,
    channel_name: reading.channel,
    last_update_date: reading.lastUpdate,
    version_detail: versionDetail,
    target_version_detail: target.versionDetail,
    last_check_date: lastCheck,
  };
}

/** What the station knows of the phone, as more keys of `Information`. */
export function informationOfKnown({ system, data, wipeIsSet, unfinished }: KnownView): Partial<Information> {
  return { system, data, wipe_is_set: String(wipeIsSet), unfinished_job: unfinished?.order.kind ?? '' };
}

function filesOf({ images }: Plan): ImageFile[] {
  return images.flatMap(({ files }) => files);
}
