import { Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { HookEvent } from '../../core/config/hooks.ts';
import { t } from '../i18n.ts';
import { LinesField, TextField } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Panel } from '../parts/layout.tsx';
import { typedWholeNumber } from '../parts/typed.ts';
import { PathField } from '../files/PathField.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import type { Stored } from './stored.ts';

type Entry = Stored['hooks'][number];

const WHEN: Record<HookEvent, string> = {
  before: t('Before a job'),
  check: t('To check the started phone'),
  success: t('After a success'),
  failure: t('After a failure'),
  apply: t('Instead of the restart'),
};
const USUAL_SECONDS = 30;
const MOST_SECONDS = 3600;

export function Hooks({ hooks, mayChangeHooks }: Pick<Stored, 'hooks' | 'mayChangeHooks'>): ReactNode {
  const [editing, setEditing] = useState<Entry>();
  return (
    <Panel
      title={t('Hooks')}
      about={t('Programs that run before or after each job, for example to print a label.')}
    >
      <ul className="entries">
        {hooks.map(({ event, hook }) => (
          <li key={event}>
            <p className="grow">
              <strong>{WHEN[event]}</strong>{' '}
              <small className="whole">{hook?.command.join(' ') ?? t('None')}</small>
            </p>
            {mayChangeHooks && hook && (
              <IconButton
                icon={Trash2}
                label={t('Remove the hook: {when}', { when: WHEN[event] })}
                onClick={() => attempt(call('DELETE /hooks/{event}', { event }))}
              />
            )}
            {mayChangeHooks && (
              <IconButton
                icon={hook ? Pencil : Plus}
                label={t('Set the hook: {when}', { when: WHEN[event] })}
                onClick={() => setEditing({ event, hook })}
              />
            )}
          </li>
        ))}
      </ul>
      {!mayChangeHooks && (
        <p className="muted">
          {t("Hooks cannot be changed over the network. Use the command line on the station's computer.")}
        </p>
      )}
      {editing && <HookDialog {...editing} onClose={() => setEditing(undefined)} />}
    </Panel>
  );
}

function HookDialog({ event, hook, onClose }: Entry & { onClose: () => void }): ReactNode {
  const [program, setProgram] = useState(hook?.command[0] ?? '');
  const [words, setWords] = useState(hook?.command.slice(1).join('\n') ?? '');
  const [seconds, setSeconds] = useState(String(hook?.timeoutSeconds ?? USUAL_SECONDS));
  const timeoutSeconds = typedWholeNumber(seconds) ?? 0;
  const isInRange = timeoutSeconds >= 1 && timeoutSeconds <= MOST_SECONDS;
  const store = (): Promise<void> =>
    call('PUT /hooks/{event}', {
      event,
      command: [program.trim(), ...words.split('\n').filter(Boolean)],
      timeoutSeconds,
      tryFirst: true,
    });
  return (
    <FormDialog title={WHEN[event]} verb={t('Save')} onSubmit={store} onClose={onClose}>
      <PathField
        kind="file"
        label={t('Program')}
        hint={t("It gets the job's record as JSON on its standard input.")}
        required
        data-focus
        value={program}
        onChange={setProgram}
      />
      <LinesField
        label={t('Arguments')}
        hint={t('Write one on each line, with no quotes.')}
        value={words}
        onChange={setWords}
      />
      <TextField
        label={t('Time limit, in seconds')}
        inputMode="numeric"
        mistake={
          isInRange
            ? undefined
            : t('Type a whole number from {least} to {most}.', { least: 1, most: MOST_SECONDS })
        }
        required
        value={seconds}
        onChange={setSeconds}
      />
    </FormDialog>
  );
}
