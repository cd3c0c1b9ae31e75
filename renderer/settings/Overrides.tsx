import { Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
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
    <Panel
      title={t('Model names')}
      about={t('Add a model here if the phone and the server use different codenames for it.')}
    >
      {overrides.length > 0 && (
        <ul className="entries">
          {overrides.map(({ reported, device }) => (
            <li key={reported}>
              <p className="grow">
                {reported} → <strong>{device}</strong>
              </p>
              <IconButton
                icon={Trash2}
                label={t('Remove {name}', { name: reported })}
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
          label={t('Name on the phone')}
          required
          value={draft.reported}
          onChange={(reported) => setDraft({ ...draft, reported })}
        />
        <TextField
          label={t('Name on the server')}
          required
          value={draft.device}
          onChange={(device) => setDraft({ ...draft, device })}
        />
        <button>{t('Add')}</button>
      </Form>
    </Panel>
  );
}
