import { Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { FormDialog } from '../parts/FormDialog.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Panel } from '../parts/layout.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { ProfileDialog } from './ProfileDialog.tsx';
import type { Profile, Stored } from './stored.ts';

const UBPORTS = 'https://system-image.ubports.com';

export function Servers({ profiles, givenServer }: Pick<Stored, 'profiles' | 'givenServer'>): ReactNode {
  const [inUse, address] = [useLive('profile'), useLive('server')];
  const [editing, setEditing] = useState<Profile | 'new'>();
  const [removing, setRemoving] = useState<string>();
  const isGiven = inUse === null && address === givenServer && address !== UBPORTS;
  const use = (profile: string | null) => (): void => attempt(call('PUT /server', { profile }));
  return (
    <Panel
      title={t('Servers')}
      about={t('Where Slipway downloads images from.')}
      actions={
        <button onClick={() => setEditing('new')}>
          <Plus /> {t('Add a server')}
        </button>
      }
    >
      <ul className="entries">
        {givenServer && givenServer !== UBPORTS && (
          <Entry
            name={t('Set when Slipway started')}
            address={givenServer}
            onUse={isGiven ? undefined : use(null)}
          />
        )}
        <Entry name="UBports" address={UBPORTS} onUse={inUse === null && !isGiven ? undefined : use('')} />
        {profiles.map((profile) => (
          <Entry
            key={profile.name}
            name={profile.name}
            address={profile.server.address}
            onUse={profile.name === inUse ? undefined : use(profile.name)}
          >
            <IconButton
              icon={Pencil}
              label={t('Edit {name}', { name: profile.name })}
              onClick={() => setEditing(profile)}
            />
            <IconButton
              icon={Trash2}
              label={t('Remove {name}', { name: profile.name })}
              onClick={() => setRemoving(profile.name)}
            />
          </Entry>
        ))}
      </ul>
      {editing && (
        <ProfileDialog
          profile={editing === 'new' ? undefined : editing}
          profiles={profiles}
          onClose={() => setEditing(undefined)}
        />
      )}
      {removing && (
        <FormDialog
          title={t('Remove {name}', { name: removing })}
          verb={t('Remove')}
          onSubmit={() => call('DELETE /profiles', { name: removing })}
          onClose={() => setRemoving(undefined)}
        >
          <p>
            {t("Slipway forgets this server's address and root key.")}{' '}
            {removing === inUse && t('It then uses the server of UBports.')}
          </p>
        </FormDialog>
      )}
    </Panel>
  );
}

interface EntryProps {
  readonly name: string;
  readonly address: string;
  /** Absent for the server in use. */
  readonly onUse?: () => void;
  readonly children?: ReactNode;
}

function Entry({ name, address, onUse, children }: EntryProps): ReactNode {
  return (
    <li>
      <p className="grow">
        <strong>{name}</strong> <small className="whole">{address}</small>
      </p>
      {children}
      {onUse ? (
        <button aria-label={t('Use {name}', { name })} onClick={onUse}>
          {t('Use')}
        </button>
      ) : (
        <span className="tag">{t('In use')}</span>
      )}
    </li>
  );
}
