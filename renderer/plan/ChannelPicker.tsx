import { type ReactNode, useState } from 'react';
import type { ChannelSummary } from '../../core/repository/channels.ts';
import { SelectField, Tick } from '../parts/fields.tsx';

interface Props {
  readonly channels: readonly ChannelSummary[];
  /** What no choice means. With none, a choice is needed. */
  readonly unchosen?: string;
  readonly value: string | undefined;
  readonly onChange: (channel: string | undefined) => void;
}

/** The whole name, since a closed select does not show its group. */
function labelOf({ name, alias, redirect, hidden }: ChannelSummary): string {
  const notes = [
    redirect && `redirects to ${redirect}`,
    alias && `alias for ${alias}`,
    hidden && 'hidden',
  ].filter(Boolean);
  return notes.length > 0 ? `${name} (${notes.join(', ')})` : name;
}

export function ChannelPicker({ channels, unchosen, value = '', onChange }: Props): ReactNode {
  const [showHidden, setShowHidden] = useState(false);
  const listed = channels.filter(({ name, hidden }) => showHidden || !hidden || name === value);
  return (
    <div className="stack tight">
      <SelectField
        label="Channel"
        required={!unchosen}
        value={value}
        onChange={(name) => onChange(name || undefined)}
      >
        <option value="">{unchosen ?? 'Choose a channel'}</option>
        {[...Map.groupBy(listed, ({ release }) => release)].map(([release, group]) => (
          <optgroup key={release} label={release || 'Channels'}>
            {group.map((channel) => (
              <option key={channel.name} value={channel.name}>
                {labelOf(channel)}
              </option>
            ))}
          </optgroup>
        ))}
      </SelectField>
      {channels.some(({ hidden }) => hidden) && (
        <Tick role="switch" label="Show hidden channels" value={showHidden} onChange={setShowHidden} />
      )}
    </div>
  );
}
