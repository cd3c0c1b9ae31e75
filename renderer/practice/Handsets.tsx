import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { HandsetView } from '../../core/practice/phones.ts';
import { type Fault, FAULTS } from '../../core/practice/traits.ts';
import type { InputOf } from '../../service/http/routes.ts';
import { Options, Tick } from '../parts/fields.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';

const POWER_WORDS: Record<HandsetView['power'], string> = {
  booted: 'booted',
  recovery: 'in recovery',
  off: 'restarting',
  dead: 'does not start',
};

export function Handsets({ handsets }: { handsets: readonly HandsetView[] }): ReactNode {
  return (
    <aside className="handsets stack" aria-label="Cables and faults">
      <button onClick={() => attempt(call('POST /practice/phones', {}))}>
        <Plus /> Plug in a new phone
      </button>
      {handsets.map((handset) => (
        <Handset key={handset.serial} {...handset} />
      ))}
    </aside>
  );
}

function Handset({ serial, power, plugged, fault }: HandsetView): ReactNode {
  const change = (part: Omit<InputOf<'PATCH /practice/phones/{serial}'>, 'serial'>): void =>
    attempt(call('PATCH /practice/phones/{serial}', { serial, ...part }));
  return (
    <div className="handset stack tight" role="group" aria-label={serial}>
      <div className="row">
        <p className="grow">
          <strong>{serial}</strong> <span className="muted">{POWER_WORDS[power]}</span>
        </p>
        <IconButton
          icon={Trash2}
          label="Take it away"
          onClick={() => attempt(call('DELETE /practice/phones/{serial}', { serial }))}
        />
      </div>
      <select
        aria-label="Fault"
        value={fault ?? ''}
        onChange={({ target }) => change({ fault: (target.value || null) as Fault | null })}
      >
        <Options of={{ '': 'No fault', ...FAULTS }} />
      </select>
      <div className="row">
        <Tick label="Cable" value={plugged} onChange={(plugged) => change({ plugged })} />
        <span className="grow" />
        <button title="Restart it by its keys" onClick={() => change({ restartInto: 'booted' })}>
          Restart
        </button>
        <button title="Hold the keys for recovery" onClick={() => change({ restartInto: 'recovery' })}>
          Recovery
        </button>
      </div>
    </div>
  );
}
