import { type ReactNode, useState } from 'react';
import type { Server } from '../../core/repository/server.ts';
import { t } from '../i18n.ts';
import { TextField, type TextFieldProps, Tick } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { PathField } from '../files/PathField.tsx';
import { call, problemOf } from '../station/api.ts';
import type { Profile, Stored } from './stored.ts';

interface Props extends Pick<Stored, 'profiles'> {
  /** Absent for a new one. */
  readonly profile: Profile | undefined;
  readonly onClose: () => void;
}

export function ProfileDialog({ profile, profiles, onClose }: Props): ReactNode {
  const [name, setName] = useState(profile?.name ?? '');
  const [server, setServer] = useState<Server>(profile?.server ?? { address: '' });
  const [others] = useState(profiles.filter((other) => other.name !== profile?.name));
  const isTaken = others.some((other) => other.name === name.trim());
  const [isUnreachable, setUnreachable] = useState(false);
  const [isUntried, setUntried] = useState(false);
  const store = (): Promise<void> =>
    call('PUT /profiles', { name, server, tryFirst: !isUntried }).catch((error: unknown) => {
      if (problemOf(error).code === 'network') setUnreachable(true);
      throw error;
    });
  const isProxy = /^https?:\/\/./i.test(server.proxy ?? '') && URL.canParse(server.proxy ?? '');
  const optional = (key: 'archiveMaster' | 'ca' | 'proxy'): Pick<TextFieldProps, 'value' | 'onChange'> => ({
    value: server[key] ?? '',
    onChange: (text) => setServer({ ...server, [key]: text.trim() ? text : undefined }),
  });
  return (
    <FormDialog
      title={profile ? t('Edit {name}', { name: profile.name }) : t('Add a server')}
      verb={t('Save')}
      isReady={!isTaken}
      onSubmit={store}
      onClose={onClose}
    >
      {!profile && (
        <TextField
          label={t('Name')}
          mistake={isTaken ? t('Another server has this name.') : undefined}
          required
          data-focus
          value={name}
          onChange={setName}
        />
      )}
      <PathField
        kind="folder"
        label={t('Address or folder')}
        placeholder="https://"
        required
        value={server.address}
        onChange={(address) => setServer({ ...server, address })}
      />
      <PathField
        kind="file"
        label={t('Root key')}
        hint={t(
          "The key's fingerprint, or its archive-master.tar.xz file. Leave it empty to trust the key of UBports.",
        )}
        {...optional('archiveMaster')}
      />
      <PathField
        kind="file"
        label={t('Extra certificate authority')}
        hint={t('A PEM file, for a server with a private certificate.')}
        {...optional('ca')}
      />
      <TextField
        label={t('Proxy')}
        hint={t("Leave it empty to use this computer's proxy.")}
        mistake={
          server.proxy && !isProxy ? t('Give the proxy as an address, such as http://proxy:3128.') : undefined
        }
        {...optional('proxy')}
      />
      <Tick
        role="switch"
        label={t('Allow plain HTTP')}
        hint={t('Signatures are still checked.')}
        value={server.allowHttp}
        onChange={(allowHttp) => setServer({ ...server, allowHttp })}
      />
      {isUnreachable && (
        <Tick label={t('Save it although it does not answer')} value={isUntried} onChange={setUntried} />
      )}
    </FormDialog>
  );
}
