import { FlaskConical } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { Handsets } from './Handsets.tsx';

/** Around every screen. On the practice bench it says so, and has the controls that plug phones in. */
export function PracticeFrame({ children }: { children: ReactNode }): ReactNode {
  const handsets = useLive('practice');
  const [showCables, setShowCables] = useState(false);
  return (
    <div className="frame">
      {handsets && (
        <header className="banner practice">
          <FlaskConical />
          <p className="grow">
            <strong>{t('Practice bench.')}</strong>{' '}
            {t('These phones are simulated. Real phones and your history are not changed.')}
          </p>
          <button aria-expanded={showCables} onClick={() => setShowCables(!showCables)}>
            {t('Cables and faults')}
          </button>
          <button onClick={() => attempt(call('PUT /practice', { on: false }))}>{t('Leave practice')}</button>
        </header>
      )}
      {children}
      {handsets && showCables && <Handsets handsets={handsets} />}
    </div>
  );
}
