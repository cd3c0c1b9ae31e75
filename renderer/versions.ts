import { seriesOf } from '../core/plan/releases.ts';
import { type Version, versionName } from '../core/words/version.ts';
import { translated } from './i18n.ts';

export { describeChannel, type Version, versionAfter, versionBefore } from '../core/words/version.ts';

export function describeVersion(version: Version): string {
  return translated(versionName(version));
}

/** "20.04 OTA-11 → OTA-12", or the one that is known. */
export function describeChange(from: Version | undefined, to: Version | undefined): string {
  if (!from) return to ? `→ ${describeVersion(to)}` : '';
  const isSameChannel = !from.channel || from.channel === to?.channel;
  if (!to || (isSameChannel && to.build === from.build)) return describeVersion(to ?? from);
  const isSameRelease = seriesOf(from.channel ?? undefined) === seriesOf(to.channel ?? undefined);
  return `${describeVersion(from)} → ${describeVersion(isSameRelease ? { ...to, channel: null } : to)}`;
}
