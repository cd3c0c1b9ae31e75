import { CircleStop, Eraser, Pause, Play, RotateCw, Route } from 'lucide-react';
import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { attempt } from '../station/action.ts';
import { isFree, isIn, isRunning } from '../status.ts';
import { control, type Hands } from './commands.ts';

interface Props {
  /** The selected phones or, with none, all that are shown. */
  readonly phones: readonly PhoneCard[];
  readonly areSelected: boolean;
  readonly hands: Hands;
}

/** Each button is there only while it has a phone to act on. */
export function BulkActions({ phones, areSelected, hands }: Props): ReactNode {
  const whom = areSelected ? 'selected' : 'all';
  const free = areSelected ? phones.filter(isFree) : [];
  const button = (label: ReactNode, targets: PhoneCard[], act: (phones: PhoneCard[]) => void): ReactNode =>
    targets.length > 0 && <button onClick={() => act(targets)}>{label}</button>;
  const send = (action: Parameters<typeof control>[0]) => (targets: PhoneCard[]) =>
    attempt(control(action, targets));
  // Past the reboot a job can only be abandoned, which is for one phone at a time.
  const stoppable = phones.filter((card) => isRunning(card) && card.job?.canPause);
  return (
    <>
      {button(
        <>
          <Route /> Plan selected
        </>,
        free,
        (phones) => hands.open({ dialog: 'plan', phones }),
      )}
      {button(
        <>
          <Eraser /> Reset selected
        </>,
        free,
        (phones) => hands.open({ dialog: 'reset', phones }),
      )}
      {button(
        <>
          <Pause /> Pause {whom}
        </>,
        stoppable.filter(({ job }) => !job?.paused),
        send('pause'),
      )}
      {button(
        <>
          <Play /> Resume {whom}
        </>,
        stoppable.filter(({ job }) => job?.paused),
        send('resume'),
      )}
      {button(
        <>
          <CircleStop /> Cancel {whom}
        </>,
        stoppable,
        send('cancel'),
      )}
      {button(
        <>
          <RotateCw /> Retry failed
        </>,
        phones.filter((card) => isIn('Failed', card)),
        hands.retry,
      )}
      {button(
        'Clear done',
        phones.filter((card) => isIn('Done', card)),
        send('dismiss'),
      )}
    </>
  );
}
