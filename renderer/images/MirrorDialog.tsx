import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { Answer } from '../parts/Answer.tsx';
import { TickList } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { PathField } from '../files/PathField.tsx';
import { call } from '../station/api.ts';
import { useQuery } from '../station/query.ts';
import { byNumber } from '../wording.ts';
import { BuildField } from './BuildField.tsx';
import { FirmwareTick } from './FirmwareTick.tsx';

const choicesOf = (names: readonly string[]): Map<string, string> =>
  new Map(names.map((name) => [name, name]));

export function MirrorDialog({ onClose }: { onClose: () => void }): ReactNode {
  const offered = useQuery('GET /channels', {});
  const [folder, setFolder] = useState('');
  const [channels, setChannels] = useState<string[]>([]);
  const [ticked, setTicked] = useState<string[]>([]);
  const [install, setInstall] = useState(false);
  const named = useModelNames();
  const models = (offered.data ?? [])
    .flatMap(({ name, devices }) => (channels.includes(name) ? devices : []))
    .sort((a, b) => byNumber(named(a), named(b)));
  const devices = ticked.filter((model) => models.includes(model));
  const [build, setBuild] = useState<{ channel: string; device: string; revision?: number }>();
  // Each channel and model counts its own builds.
  const [channel, device] = channels.length === 1 && devices.length === 1 ? [...channels, ...devices] : [];
  const revision = build?.channel === channel && build?.device === device ? build?.revision : undefined;
  return (
    <FormDialog
      title={t('Copy for another computer')}
      verb={t('Copy')}
      isReady={devices.length > 0}
      onSubmit={() => call('POST /mirror', { folder, channels, devices, revision, install })}
      onClose={onClose}
    >
      <p>
        {t(
          'This makes a mirror: a folder that a computer with no network can use as its server. If the folder is already a mirror, only new files are copied.',
        )}
      </p>
      <PathField kind="folder" label={t('Folder')} required data-focus value={folder} onChange={setFolder} />
      <Answer query={offered}>
        {(list) => (
          <>
            <TickList
              label={t('Channels')}
              choices={choicesOf(list.filter(({ hidden }) => !hidden).map(({ name }) => name))}
              value={channels}
              onChange={setChannels}
            />
            <TickList
              label={t('Models')}
              hint={models.length === 0 ? t('Select a channel to see its models.') : undefined}
              choices={new Map(models.map((model) => [model, named(model)]))}
              value={devices}
              onChange={setTicked}
            />
            {channel && device && (
              <BuildField
                channel={channel}
                device={device}
                value={revision}
                onChange={(revision) => setBuild({ channel, device, revision })}
              />
            )}
          </>
        )}
      </Answer>
      <FirmwareTick value={install} onChange={setInstall} />
    </FormDialog>
  );
}
