import type { JobRecord } from '../ledger/record.ts';
import { seriesOf, trackOf } from '../plan/releases.ts';
import { english, type Message, msg, verbatim, withTerminalText } from '../text/message.ts';

export interface Version {
  readonly channel?: string | null;
  readonly build: number;
  /** Its tag, such as OTA-12. */
  readonly name?: string | null;
}

/** "20.04 stable", or the whole name of a channel that has no release. */
export function describeChannel(channel: string): string {
  const series = seriesOf(channel);
  return series ? `${series} ${trackOf(channel)}` : channel;
}

/** Newer tags, such as 24.04-1.4, name their release themselves. */
function withRelease({ channel, name }: Version, text: Message): Message {
  const series = !seriesOf(name ?? undefined) && seriesOf(channel ?? undefined);
  return series ? verbatim({ items: [series, text], join: 'words' }) : text;
}

/** "20.04 OTA-12 (build 7)" */
export function versionWithBuild(version: Version): Message {
  const { build, name } = version;
  const bare = withTerminalText(msg('Build {build}', { build }), 'build {build}');
  return withRelease(version, name ? msg('{name} (build {build})', { name, build }) : bare);
}

/** "20.04 OTA-12". The terminal adds the number, since flags take it. */
export function versionName(version: Version): Message {
  if (!version.name) return versionWithBuild(version);
  return withTerminalText(withRelease(version, verbatim(version.name)), english(versionWithBuild(version)));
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
