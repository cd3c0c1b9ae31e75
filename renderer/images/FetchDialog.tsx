import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { Answer } from '../parts/Answer.tsx';
import { SelectField } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { ChannelPicker } from '../plan/ChannelPicker.tsx';
import { call } from '../station/api.ts';
import { useQuery } from '../station/query.ts';
import { byNumber } from '../wording.ts';
import { FirmwareTick } from './FirmwareTick.tsx';

export function FetchDialog({ onClose }: { onClose: () => void }): ReactNode {
  const channels = useQuery('GET /channels', {});
  const [channel = '', setChannel] = useState<string>();
  const [device, setDevice] = useState('');
  const [install, setInstall] = useState(false);
  const named = useModelNames();
  const devices = channels.data?.find(({ name }) => name === channel)?.devices ?? [];
  return (
    <FormDialog
      title={t('Download an image')}
      verb={t('Download')}
      isReady={devices.includes(device)}
      onSubmit={() => call('POST /cache/fetch', { channel, device, install })}
      onClose={onClose}
    >
      <p>{t('Download the newest version now, so that phones do not have to wait for it.')}</p>
      <Answer query={channels}>
        {(list) => <ChannelPicker channels={list} value={channel} onChange={setChannel} />}
      </Answer>
      <SelectField label={t('Model')} value={devices.includes(device) ? device : ''} onChange={setDevice}>
        <option value="">{t('Choose a model')}</option>
        {devices
          .toSorted((a, b) => byNumber(named(a), named(b)))
          .map((model) => (
            <option key={model} value={model}>
              {named(model)}
            </option>
          ))}
      </SelectField>
      <FirmwareTick value={install} onChange={setInstall} />
    </FormDialog>
  );
}
