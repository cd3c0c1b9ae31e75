import { Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { FormDialog } from '../parts/FormDialog.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Panel } from '../parts/layout.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { ProfileDialog } from './ProfileDialog.tsx';
import type { Profile, Stored } from './stored.ts';

const UBPORTS = 'https://system-image.ubports.com';

export function Servers({ profiles }: Pick<Stored, 'profiles'>): ReactNode {
  const [inUse, address] = [useLive('profile'), useLive('server')];
  const [editing, setEditing] = useState<Profile | 'new'>();
  const [removing, setRemoving] = useState<string>();
  const isGiven = inUse === null && address !== UBPORTS;
  const use = (profile: string) => (): void => attempt(call('PUT /server', { profile }));
  return (
    <Panel
      title="Servers"
      about="Where images come from, and whose key is trusted."
      actions={
        <button onClick={() => setEditing('new')}>
          <Plus /> Add a server
        </button>
      }
    >
      <ul className="entries">
        {isGiven && <Entry name="Given at start-up" address={address ?? ''} />}
        <Entry name="UBports" address={UBPORTS} onUse={inUse === null && !isGiven ? undefined : use('')} />
        {profiles.map((profile) => (
          <Entry
            key={profile.name}
            name={profile.name}
            address={profile.server.address}
            onUse={profile.name === inUse ? undefined : use(profile.name)}
          >
            <IconButton icon={Pencil} label={`Edit ${profile.name}`} onClick={() => setEditing(profile)} />
            <IconButton
              icon={Trash2}
              label={`Remove ${profile.name}`}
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
          title={`Remove ${removing}`}
          verb="Remove"
          onSubmit={() => call('DELETE /profiles', { name: removing })}
          onClose={() => setRemoving(undefined)}
        >
          <p>
            Its address and root key are forgotten.{' '}
            {removing === inUse && 'The station goes back to UBports.'}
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
        <strong>{name}</strong>{' '}
        <small className="clip" title={address}>
          {address}
        </small>
      </p>
      {children}
      {onUse ? (
        <button aria-label={`Use ${name}`} onClick={onUse}>
          Use
        </button>
      ) : (
        <span className="tag">In use</span>
      )}
    </li>
  );
}
