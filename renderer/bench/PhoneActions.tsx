import { Info, Pause, Play, Route } from 'lucide-react';
import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { IconButton } from '../parts/IconButton.tsx';
import { attempt } from '../station/action.ts';
import { canUpdate, isFree, isIn, isRunning } from '../status.ts';
import { control, type Hands, update } from './commands.ts';

/** The one next step for a phone, and the ways to look closer. */
export function PhoneActions({ card, hands }: { card: PhoneCard; hands: Hands }): ReactNode {
  const { job } = card;
  const phones = [card];
  const running = isRunning(card);
  const toggle = job?.paused ? 'resume' : 'pause';
  // A newer build may come out while a result is still on the card.
  const isOffered =
    canUpdate(card) &&
    card.chargeTo === null &&
    (!job || isIn('Done', card)) &&
    job?.record.outcome !== 'staged';
  return (
    <div className="phone-actions">
      {running && job?.canPause && (
        <button onClick={() => attempt(control(toggle, phones))}>
          {job.paused ? <Play /> : <Pause />} {job.paused ? 'Resume' : 'Pause'}
        </button>
      )}
      {isOffered && (
        <button className="inviting" onClick={() => attempt(update(phones))}>
          Update
        </button>
      )}
      {job?.record.error && <button onClick={() => hands.retry(phones)}>Retry</button>}
      {job && !running && (
        <button className="quiet" onClick={() => attempt(control('dismiss', phones))}>
          Clear
        </button>
      )}
      <span className="grow" />
      {running && (
        <button className="quiet" onClick={() => attempt(control('cancel', phones))}>
          {job?.canPause ? 'Cancel' : 'Stop watching'}
        </button>
      )}
      {isFree(card) && (
        <button className="quiet" onClick={() => hands.open({ dialog: 'plan', phones })}>
          <Route /> Plan
        </button>
      )}
      <IconButton icon={Info} label="Details" onClick={() => hands.open({ dialog: 'details', phones })} />
    </div>
  );
}
