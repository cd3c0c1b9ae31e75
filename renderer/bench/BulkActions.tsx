import {
  Archive,
  CircleStop,
  Eraser,
  KeyRound,
  Pause,
  Play,
  RotateCw,
  SlidersHorizontal,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { t } from '../i18n.ts';
import { attempt } from '../station/action.ts';
import { isFree, isIn, isRunning } from '../status.ts';
import { control, type BenchActions } from './commands.ts';

interface Props {
  /** The selected phones or, with none, all that are shown. */
  readonly phones: readonly PhoneCard[];
  readonly areSelected: boolean;
  readonly actions: BenchActions;
}

/** Each button is there only while it has a phone to act on. */
export function BulkActions({ phones, areSelected, actions }: Props): ReactNode {
  // The dialog gets all that are selected, and says which of them it leaves out.
  const forDialog = areSelected && phones.some(isFree) ? [...phones] : [];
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
          <SlidersHorizontal /> {t('Options')}
        </>,
        forDialog,
        (phones) => actions.open({ dialog: 'plan', phones }),
      )}
      {button(
        <>
          <Archive /> {t('Back up selected')}
        </>,
        forDialog,
        (phones) => actions.open({ dialog: 'backup', phones }),
      )}
      {button(
        <>
          <KeyRound /> {t('Set up selected')}
        </>,
        forDialog,
        (phones) => actions.open({ dialog: 'provision', phones }),
      )}
      {button(
        <>
          <Eraser /> {t('Wipe selected')}
        </>,
        forDialog,
        (phones) => actions.open({ dialog: 'reset', phones }),
      )}
      {button(
        <>
          <Pause /> {areSelected ? t('Pause selected') : t('Pause all')}
        </>,
        stoppable.filter(({ job }) => !job?.paused),
        send('pause'),
      )}
      {button(
        <>
          <Play /> {areSelected ? t('Resume selected') : t('Resume all')}
        </>,
        stoppable.filter(({ job }) => job?.paused),
        send('resume'),
      )}
      {button(
        <>
          <CircleStop /> {areSelected ? t('Cancel selected') : t('Cancel all')}
        </>,
        stoppable,
        send('cancel'),
      )}
      {button(
        <>
          <RotateCw /> {t('Retry failed')}
        </>,
        phones.filter((card) => isIn('failed', card)),
        actions.retry,
      )}
      {button(
        t('Hide results'),
        phones.filter((card) => isIn('done', card)),
        send('dismiss'),
      )}
    </>
  );
}
