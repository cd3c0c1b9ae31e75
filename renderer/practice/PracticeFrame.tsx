import { FlaskConical } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { attempt } from '../station/action.ts';
import { call } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { Handsets } from './Handsets.tsx';

/** Around every screen. On the practice bench it says so, and lends the hands that plug phones in. */
export function PracticeFrame({ children }: { children: ReactNode }): ReactNode {
  const handsets = useLive('practice');
  const [showHands, setShowHands] = useState(false);
  return (
    <div className="frame">
      {handsets && (
        <header className="banner practice">
          <FlaskConical />
          <p className="grow">
            <strong>Practice bench.</strong> These phones are simulated. No real phone or history is touched.
          </p>
          <button aria-expanded={showHands} onClick={() => setShowHands(!showHands)}>
            Cables and faults
          </button>
          <button onClick={() => attempt(call('PUT /practice', { on: false }))}>Leave practice</button>
        </header>
      )}
      {children}
      {handsets && showHands && <Handsets handsets={handsets} />}
    </div>
  );
}
