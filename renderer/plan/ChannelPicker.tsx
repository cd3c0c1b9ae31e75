import { type ReactNode, useId, useState } from 'react';
import { seriesOf, trackOf } from '../../core/plan/releases.ts';
import type { ChannelSummary } from '../../core/repository/channels.ts';
import { t } from '../i18n.ts';
import { SelectField, Tick } from '../parts/fields.tsx';

interface Props {
  readonly channels: readonly ChannelSummary[];
  /** What no choice means. With none, a choice is needed. */
  readonly unchosen?: string;
  readonly value: string | undefined;
  readonly onChange: (channel: string | undefined) => void;
}

const DAILY = t('Built every day, for developers. It is not tested, and it may not work.');
const TRACKS = new Map([
  ['stable', t('Tested, for everyday use. Choose this if you are not sure.')],
  ['rc', t('A candidate for the next stable version. It is still being tested.')],
  ['daily', DAILY],
  ['devel', DAILY],
  ['edge', DAILY],
]);

function hintOf({ name, alias, redirect }: ChannelSummary): string {
  const target = redirect ?? alias;
  return [TRACKS.get(trackOf(name)), target && t('It leads to {channel}.', { channel: target })]
    .filter(Boolean)
    .join(' ');
}

/** "Ubuntu Touch 20.04", with the rest of its name only where two releases would look the same. */
function labelOf(release: string, all: readonly string[]): string {
  const series = seriesOf(release);
  if (!series) return release || t('Channels of this server');
  const isShared = all.some((other) => other !== release && seriesOf(other) === series);
  return `Ubuntu Touch ${series}${isShared ? ` (${release})` : ''}`;
}

/** A release, then how well tested its builds are. */
export function ChannelPicker({ channels, unchosen, value, onChange }: Props): ReactNode {
  const group = useId();
  const [showHidden, setShowHidden] = useState(false);
  const listed = channels.filter(({ name, hidden }) => showHidden || !hidden || name === value);
  const releases = [...new Set(listed.map(({ release }) => release))];
  const inRelease = (release: string | undefined): ChannelSummary[] =>
    listed.filter((channel) => channel.release === release);
  const only = !unchosen && releases.length === 1 ? releases[0] : undefined;
  const release = listed.find(({ name }) => name === value)?.release ?? only;
  // A server's channels may have no release, whose name is then empty too.
  const keyOf = (release: string | undefined): string => (release === undefined ? '' : `${release}/`);
  return (
    <div className="stack tight">
      <SelectField
        label={t('Release')}
        required={!unchosen}
        value={keyOf(release)}
        onChange={(key) => onChange(key ? inRelease(key.slice(0, -1))[0]?.name : undefined)}
      >
        <option value="">{unchosen ?? t('Choose a release')}</option>
        {releases.map((release) => (
          <option key={release} value={keyOf(release)}>
            {labelOf(release, releases)}
          </option>
        ))}
      </SelectField>
      {release !== undefined && (
        <div className="stack tight" role="radiogroup" aria-label={t('Channel')}>
          {inRelease(release).map((channel) => (
            <Tick
              key={channel.name}
              type="radio"
              name={group}
              required
              label={trackOf(channel.name)}
              hint={hintOf(channel)}
              value={channel.name === value}
              onChange={() => onChange(channel.name)}
            />
          ))}
        </div>
      )}
      {channels.some(({ hidden }) => hidden) && (
        <Tick role="switch" label={t('Show hidden channels')} value={showHidden} onChange={setShowHidden} />
      )}
    </div>
  );
}
