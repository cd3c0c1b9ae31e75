import type { ReactNode } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import { t } from '../i18n.ts';
import { canInstall } from '../install/status.ts';
import { Dialog } from '../parts/Dialog.tsx';
import { ProblemNote, Warning } from '../parts/ProblemNote.tsx';
import { useAction } from '../station/action.ts';
import { save } from '../station/api.ts';
import { useLive } from '../station/live.ts';
import { isFree } from '../status.ts';
import { nameOf } from '../wording.ts';
import type { BenchActions, Opened } from './commands.ts';

interface Props {
  readonly opened: PhoneCard;
  readonly actions: BenchActions;
  readonly onClose: () => void;
}

/** For a phone that does not start. The steps stand in the order of the harm that they can do. */
export function RescueDialog({ opened, actions, onClose }: Props): ReactNode {
  // A phone may have another serial in recovery than in its bootloader. Each step names the phone again.
  const cards = useLive('phones').filter(({ state }) => state !== 'absent');
  const onItsPort = cards.find(({ port }) => port !== null && port === opened.port);
  const card = cards.find(({ id }) => id === opened.id) ?? onItsPort ?? { ...opened, state: 'absent' };
  const { busy, problem, run } = useAction();
  const open = (dialog: Omit<Opened, 'phones'>) => () => actions.open({ ...dialog, phones: [card] });
  const channel = card.channel ?? undefined;
  const steps = [
    {
      action: t('Save the logs'),
      about: t(
        "They show why the phone does not start, and hold none of the owner's files. Do this first: a power cut deletes the kernel's log.",
      ),
      onClick: () => run(() => save('GET /phones/{serial}/support-bundle', { serial: card.id })),
    },
    {
      action: t('Back up the data'),
      about: t('This changes nothing on the phone. It keeps the data safe, whatever happens next.'),
      onClick: open({ dialog: 'backup' }),
    },
    {
      action: t('Install the system again'),
      about: t('The phone gets a whole new copy of the same release. The data is kept.'),
      onClick: open({ dialog: 'plan', order: { kind: 'update', channel, build: 0 } }),
    },
    {
      action: t('Go back to the previous version'),
      about: t('Use this if the problem began with an update from Slipway. The data is kept.'),
      onClick: open({ dialog: 'previous' }),
    },
    {
      action: t('Wipe and install'),
      about: t("Use this only if nothing else helps. It deletes the owner's data."),
      onClick: open({ dialog: 'plan', order: { kind: 'update', channel, build: 0, wipe: true } }),
    },
  ];
  return (
    <Dialog
      title={t('Rescue {name}', { name: nameOf(card) })}
      footer={<button onClick={onClose}>{t('Close')}</button>}
      onClose={onClose}
    >
      <ProblemNote problem={problem} />
      {card.state === 'bootloader' && (
        <>
          <Warning>
            {t(
              "First start recovery mode. Choose it in the bootloader's menu with the volume keys, and press the power key.",
            )}
          </Warning>
          {canInstall(card) && (
            <p>
              {t(
                'If recovery does not start either, only a new install can help. You can choose to keep the data.',
              )}{' '}
              <button className="link" onClick={open({ dialog: 'install' })}>
                {t('Install Ubuntu Touch')}
              </button>
            </p>
          )}
        </>
      )}
      {card.state === 'absent' && <Warning>{t('Plug the phone in, and start it in recovery mode.')}</Warning>}
      <p>{t('Go through these steps in order. Stop when the phone starts again.')}</p>
      <ol className="rescue">
        {steps.map(({ action, about, onClick }) => (
          <li key={action}>
            <button disabled={busy || !isFree(card)} onClick={onClick}>
              {action}
            </button>
            <p className="muted">{about}</p>
          </li>
        ))}
      </ol>
    </Dialog>
  );
}
