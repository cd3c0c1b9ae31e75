import { type ReactNode, useState } from 'react';
import { Answer } from '../parts/Answer.tsx';
import { TickList } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { PathField } from '../parts/PathField.tsx';
import { call } from '../station/api.ts';
import { useQuery } from '../station/query.ts';
import { byNumber } from '../wording.ts';

const choicesOf = (names: readonly string[]): Map<string, string> =>
  new Map(names.map((name) => [name, name]));

export function MirrorDialog({ onClose }: { onClose: () => void }): ReactNode {
  const offered = useQuery('GET /channels', {});
  const [folder, setFolder] = useState('');
  const [channels, setChannels] = useState<string[]>([]);
  const [ticked, setTicked] = useState<string[]>([]);
  const models = (offered.data ?? [])
    .flatMap(({ name, devices }) => (channels.includes(name) ? devices : []))
    .sort(byNumber);
  const devices = ticked.filter((model) => models.includes(model));
  return (
    <FormDialog
      title="Mirror to a folder"
      verb="Mirror"
      isReady={devices.length > 0}
      onSubmit={() => call('POST /mirror', { folder, channels, devices })}
      onClose={onClose}
    >
      <p>
        Write a verified copy with the original signatures, for stations with no network. It holds the newest
        full image and the deltas. Run again, it copies only what is new.
      </p>
      <PathField label="Folder" required data-focus value={folder} onChange={setFolder} />
      <Answer query={offered}>
        {(list) => (
          <>
            <TickList
              label="Channels"
              choices={choicesOf(list.filter(({ hidden }) => !hidden).map(({ name }) => name))}
              value={channels}
              onChange={setChannels}
            />
            <TickList
              label="Models"
              hint={models.length === 0 ? 'Tick a channel to see its models.' : undefined}
              choices={choicesOf(models)}
              value={devices}
              onChange={setTicked}
            />
          </>
        )}
      </Answer>
    </FormDialog>
  );
}
