import { type ReactNode, useState } from 'react';
import type { PhoneCard } from '../../core/monitor/card.ts';
import type { FlashOrder } from '../../core/order/order.ts';
import { t } from '../i18n.ts';
import { canInstall } from '../install/status.ts';
import { Tick } from '../parts/fields.tsx';
import { Panel } from '../parts/layout.tsx';
import { requestFor, useProposal } from '../start/proposal.ts';
import { StartDialog } from '../start/StartDialog.tsx';
import { useLive } from '../station/live.ts';
import { isFree } from '../status.ts';
import { PhoneField } from './PhoneField.tsx';

/** Writes an image, or a folder of them, through a phone's bootloader. */
export function FlashPanel({ path }: { path: string }): ReactNode {
  const free = useLive('phones').filter((card) => isFree(card) || canInstall(card));
  const [id, setId] = useState<string>();
  const [chosen, setChosen] = useState<PhoneCard>();
  const phone = free.find((card) => card.id === id);
  return (
    <Panel
      title={t('Write with fastboot')}
      about={t(
        'Slipway restarts the phone in its bootloader, and writes each image to its partition. The data is kept.',
      )}
    >
      <div className="row bottom">
        <PhoneField label={t('Write to')} phones={free} value={phone} onChange={setId} />
        <button className="inviting" disabled={!phone} onClick={() => setChosen(phone)}>
          {t('Write images…')}
        </button>
      </div>
      {chosen && (
        <FlashDialog
          phones={[chosen]}
          initial={{ kind: 'flash', images: [path] }}
          onClose={() => setChosen(undefined)}
        />
      )}
    </Panel>
  );
}

interface Props {
  readonly phones: readonly PhoneCard[];
  readonly initial: FlashOrder;
  readonly onClose: () => void;
}

export function FlashDialog({ phones, initial, onClose }: Props): ReactNode {
  const [order, setOrder] = useState(initial);
  const proposal = useProposal(requestFor(phones, order));
  return (
    <StartDialog
      title={t('Write images')}
      lead={t('With an image for another model, a phone may not start. The images go to:')}
      verb={t('Write images')}
      order={order}
      proposal={proposal}
      onClose={onClose}
    >
      <Tick
        label={t('Ignore a low battery')}
        value={order.ignoreBattery}
        onChange={(ignoreBattery) => setOrder({ ...order, ignoreBattery })}
      />
    </StartDialog>
  );
}
