import type { JobRecord } from '../core/ledger/record.ts';
import { seriesOf, trackOf } from '../core/plan/releases.ts';
import { t } from './i18n.ts';

export interface Version {
  readonly channel?: string | null;
  readonly build: number;
  /** Its tag, such as OTA-12. */
  readonly name?: string | null;
}

function shortName({ build, name }: Version): string {
  return name ?? t('Build {build}', { build: String(build) });
}

/** "20.04 stable", or the whole name of a channel that has no release. */
export function describeChannel(channel: string): string {
  const series = seriesOf(channel);
  return series ? `${series} ${trackOf(channel)}` : channel;
}

/** "20.04 OTA-12". Newer tags, such as 24.04-1.4, name their release themselves. */
export function describeVersion(version: Version): string {
  const series = seriesOf(version.channel ?? undefined);
  return series && !seriesOf(version.name ?? undefined)
    ? `${series} ${shortName(version)}`
    : shortName(version);
}

/** "20.04 OTA-11 → OTA-12", or the one that is known. */
export function describeChange(from: Version | undefined, to: Version | undefined): string {
  if (!from) return to ? `→ ${describeVersion(to)}` : '';
  const isSameChannel = !from.channel || from.channel === to?.channel;
  if (!to || (isSameChannel && to.build === from.build)) return describeVersion(to ?? from);
  const isSameRelease = seriesOf(from.channel ?? undefined) === seriesOf(to.channel ?? undefined);
  return `${describeVersion(from)} → ${isSameRelease ? shortName(to) : describeVersion(to)}`;
}

/** A record does not say which channel the phone had before. */
export function versionBefore({ buildBefore, buildBeforeName }: JobRecord): Version | undefined {
  return buildBefore === null ? undefined : { build: buildBefore, name: buildBeforeName };
}

export function versionAfter(record: JobRecord): Version | undefined {
  const { channel, build, target, targetName, buildBefore, buildBeforeName, system } = record;
  if (build === null) return undefined;
  const name =
    build === target ? targetName : build === buildBefore && system === 'old' ? buildBeforeName : undefined;
  return { channel: system === 'old' && record.error ? null : channel, build, name };
}
