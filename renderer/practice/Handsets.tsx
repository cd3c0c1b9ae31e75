import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { HandsetView } from '../../core/practice/phones.ts';
import { type Fault, FAULTS } from '../../core/practice/traits.ts';
import type { InputOf } from '../../service/http/routes.ts';
import { t, translated } from '../i18n.ts';
import { Options, Tick } from '../parts/fields.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';

const POWER_WORDS: Record<HandsetView['power'], string> = {
  booted: t('Started'),
  recovery: t('Recovery mode'),
  bootloader: t('Bootloader'),
  fastbootd: t('Bootloader'),
  off: t('Restarting'),
  dead: t('Does not start'),
};

const FAULT_WORDS = Object.fromEntries(
  Object.entries(FAULTS).map(([fault, text]) => [fault, translated(text)]),
);

export function Handsets({ handsets }: { handsets: readonly HandsetView[] }): ReactNode {
  return (
    <aside className="handsets stack" aria-label={t('Cables and faults')}>
      <button onClick={() => attempt(call('POST /practice/phones', {}))}>
        <Plus /> {t('Plug in a new phone')}
      </button>
      <button onClick={() => attempt(call('POST /practice/phones', { android: 'booted' }))}>
        <Plus /> {t('Plug in an Android phone')}
      </button>
      <button onClick={() => attempt(call('POST /practice/phones', { olderRelease: true }))}>
        <Plus /> {t('Plug in a phone to upgrade')}
      </button>
      <Tick
        role="switch"
        label={t('Cut the network')}
        hint={t('Downloads wait until it is back.')}
        value={useLive('practiceNetworkCut')}
        onChange={(cut) => attempt(call('PUT /practice/network', { cut }))}
      />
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
    <div className="handset stack tight" role="group" aria-label={serial} tabIndex={-1}>
      <div className="row">
        <p className="grow">
          <strong>{serial}</strong> <span className="muted">{POWER_WORDS[power]}</span>
        </p>
        <IconButton
          icon={Trash2}
          label={t('Remove this phone')}
          onClick={() => attempt(call('DELETE /practice/phones/{serial}', { serial }))}
        />
      </div>
      <select
        aria-label={t('Fault')}
        value={fault ?? ''}
        onChange={({ target }) => change({ fault: (target.value || null) as Fault | null })}
      >
        <Options of={{ '': t('No fault'), ...FAULT_WORDS }} />
      </select>
      <div className="row">
        <Tick label={t('Cable')} value={plugged} onChange={(plugged) => change({ plugged })} />
        <span className="grow" />
        <button onClick={() => change({ restartInto: 'booted' })}>{t('Restart')}</button>
        <button title={t('Restart it in recovery mode')} onClick={() => change({ restartInto: 'recovery' })}>
          {t('Recovery')}
        </button>
      </div>
    </div>
  );
}
