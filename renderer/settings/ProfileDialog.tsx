import { type ReactNode, useState } from 'react';
import type { Server } from '../../core/repository/server.ts';
import { TextField, type TextFieldProps, Tick } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { PathField } from '../parts/PathField.tsx';
import { call } from '../station/api.ts';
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
  const optional = (key: 'archiveMaster' | 'ca' | 'proxy'): Pick<TextFieldProps, 'value' | 'onChange'> => ({
    value: server[key] ?? '',
    onChange: (text) => setServer({ ...server, [key]: text || undefined }),
  });
  return (
    <FormDialog
      title={profile ? `Edit ${profile.name}` : 'Add a server'}
      verb="Save"
      isReady={!isTaken}
      onSubmit={() => call('PUT /profiles', { name, server })}
      onClose={onClose}
    >
      {!profile && (
        <TextField
          label="Name"
          hint={isTaken ? 'Another server has this name.' : undefined}
          required
          data-focus
          value={name}
          onChange={setName}
        />
      )}
      <PathField
        label="Address or folder"
        placeholder="https://"
        required
        value={server.address}
        onChange={(address) => setServer({ ...server, address })}
      />
      <PathField
        label="Root key"
        hint="Its fingerprint, or its archive-master.tar.xz. With none, UBports' root is trusted."
        {...optional('archiveMaster')}
      />
      <PathField
        label="Extra certificate authority"
        hint="A PEM file, for a server with a private certificate."
        {...optional('ca')}
      />
      <TextField label="Proxy" hint="With none, the HTTPS_PROXY variable holds." {...optional('proxy')} />
      <Tick
        label="Allow plain HTTP"
        hint="Signatures are still checked."
        value={server.allowHttp}
        onChange={(allowHttp) => setServer({ ...server, allowHttp })}
      />
    </FormDialog>
  );
}
