import { Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { HookEvent } from '../../core/job/hooks.ts';
import { LinesField, TextField } from '../parts/fields.tsx';
import { FormDialog } from '../parts/FormDialog.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Panel } from '../parts/layout.tsx';
import { PathField } from '../parts/PathField.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import type { Stored } from './stored.ts';

type Entry = Stored['hooks'][number];

const WHEN: Record<HookEvent, string> = {
  before: 'Before a job',
  success: 'After a success',
  failure: 'After a failure',
  apply: 'In place of the reboot',
};
const USUAL_SECONDS = 30;

export function Hooks({ hooks, mayChangeHooks }: Pick<Stored, 'hooks' | 'mayChangeHooks'>): ReactNode {
  const [editing, setEditing] = useState<Entry>();
  return (
    <Panel title="Hooks" about="Programs to run around each job, such as one that prints a label.">
      <ul className="entries">
        {hooks.map(({ event, hook }) => (
          <li key={event}>
            <p className="grow">
              <strong>{WHEN[event]}</strong>{' '}
              <small className="clip">{hook?.command.join(' ') ?? 'None'}</small>
            </p>
            {mayChangeHooks && hook && (
              <IconButton
                icon={Trash2}
                label={`Remove the hook: ${WHEN[event]}`}
                onClick={() => attempt(call('DELETE /hooks/{event}', { event }))}
              />
            )}
            {mayChangeHooks && (
              <IconButton
                icon={hook ? Pencil : Plus}
                label={`Set the hook: ${WHEN[event]}`}
                onClick={() => setEditing({ event, hook })}
              />
            )}
          </li>
        ))}
      </ul>
      {!mayChangeHooks && (
        <p className="muted">
          This station listens on the network, so hooks are set only with <code>slipway hook</code> on its own
          computer.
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
  const store = (): Promise<void> =>
    call('PUT /hooks/{event}', {
      event,
      command: [program, ...words.split('\n').filter(Boolean)],
      timeoutSeconds: Number(seconds),
    });
  return (
    <FormDialog title={WHEN[event]} verb="Save" onSubmit={store} onClose={onClose}>
      <PathField
        label="Program"
        hint="It gets the job's record as JSON on its standard input."
        required
        data-focus
        value={program}
        onChange={setProgram}
      />
      <LinesField
        label="Arguments"
        hint="One on each line. No shell reads them, so they need no quotes."
        value={words}
        onChange={setWords}
      />
      <TextField
        label="Time limit, in seconds"
        type="number"
        min={1}
        max={3600}
        required
        value={seconds}
        onChange={setSeconds}
      />
    </FormDialog>
  );
}
