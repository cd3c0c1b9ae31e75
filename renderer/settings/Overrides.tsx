import { Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { TextField } from '../parts/fields.tsx';
import { Form } from '../parts/Form.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Panel } from '../parts/layout.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import type { Stored } from './stored.ts';

const BLANK = { reported: '', device: '' };

export function Overrides({ overrides }: Pick<Stored, 'overrides'>): ReactNode {
  const [draft, setDraft] = useState(BLANK);
  return (
    <Panel title="Model overrides" about="For a model that the server knows by another name.">
      {overrides.length > 0 && (
        <ul className="entries">
          {overrides.map(({ reported, device }) => (
            <li key={reported}>
              <p className="grow">
                {reported} → <strong>{device}</strong>
              </p>
              <IconButton
                icon={Trash2}
                label={`Remove the override of ${reported}`}
                onClick={() => attempt(call('DELETE /overrides', { reported }))}
              />
            </li>
          ))}
        </ul>
      )}
      <Form
        className="row bottom"
        onSubmit={() => attempt(call('PUT /overrides', draft).then(() => setDraft(BLANK)))}
      >
        <TextField
          label="The phone says"
          required
          value={draft.reported}
          onChange={(reported) => setDraft({ ...draft, reported })}
        />
        <TextField
          label="The server says"
          required
          value={draft.device}
          onChange={(device) => setDraft({ ...draft, device })}
        />
        <button>Add</button>
      </Form>
    </Panel>
  );
}
