import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { TextField } from '../parts/fields.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { useAction } from '../station/action.ts';
import { call } from '../station/api.ts';

/** Not a form, since the picker lies inside the form of its field. */
export function NewFolder({ parent, onMade }: { parent: string; onMade: (path: string) => void }): ReactNode {
  const [name, setName] = useState('');
  const { busy, problem, run } = useAction();
  const make = (): void => run(async () => onMade((await call('POST /folder', { parent, name })).path));
  return (
    <>
      <div className="row bottom">
        <TextField
          label={t('Name of the new folder')}
          autoFocus
          value={name}
          onChange={setName}
          onKeyDown={({ key }) => key === 'Enter' && name.trim() && make()}
        />
        <button type="button" disabled={busy || !name.trim()} onClick={make}>
          {t('Create')}
        </button>
      </div>
      <ProblemNote problem={problem} />
    </>
  );
}
