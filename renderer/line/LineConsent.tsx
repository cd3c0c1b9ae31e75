import type { ReactNode } from 'react';
import type { BatchOutlook } from '../../core/line/batch-outlook.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import { t } from '../i18n.ts';
import { RecipeNotes } from '../install/RecipeNotes.tsx';
import { describeModel } from '../models.ts';
import { Part } from '../parts/layout.tsx';
import { ConsentDialog } from '../start/ConsentDialog.tsx';
import { useProposal } from '../start/proposal.ts';
import { useLimits } from '../start/saved-orders.tsx';
import { describeOrder, sentences } from '../wording.ts';
import { BatchOutlookNote } from './BatchOutlook.tsx';

interface Props {
  readonly lineOrder: LineOrder;
  readonly outlook: BatchOutlook;
  readonly onConsent: (consent: string) => Promise<unknown>;
  readonly onClose: () => void;
}

/** A line's consent is for every phone that it will take, so its list follows what is plugged in. */
export function LineConsent({ lineOrder, outlook, onConsent, onClose }: Props): ReactNode {
  const { order } = lineOrder;
  const proposal = useProposal({ ...lineOrder, all: true });
  const phones = proposal.data?.phones ?? [];
  const installs = order.kind === 'install';
  const lead = sentences(
    installs
      ? t(
          'The line wipes every phone that you plug in and replaces its system with Ubuntu Touch, without asking again, until you stop it. It skips a phone that has started Ubuntu Touch.',
        )
      : t('The line wipes every phone that you plug in, without asking again, until you stop it.'),
    useLimits(lineOrder),
    phones.length > 0 && t('It takes these phones now:'),
  );
  const withNotes = phones.filter(({ notes }) => notes?.length);
  const notesByModel = new Map(
    withNotes.map((phone) => [phone.modelName ?? describeModel(phone), phone.notes]),
  );
  return (
    <ConsentDialog
      title={t('Start the line: {order}', { order: describeOrder(order) })}
      lead={lead ?? ''}
      verb={installs ? t('Erase and install') : t('Start and wipe')}
      order={order}
      header={<BatchOutlookNote outlook={outlook} />}
      proposal={proposal}
      isReady={proposal.data !== undefined}
      onConsent={(consent) => onConsent(consent).then(onClose)}
      onClose={onClose}
    >
      {[...notesByModel].map(([model, notes = []]) => (
        <Part key={model} title={t('Read this for the {model}', { model })}>
          <RecipeNotes notes={notes} />
        </Part>
      ))}
      {installs && (
        <p className="muted">
          {t('To read the notes for a model, plug in one of its phones before you start the line.')}
        </p>
      )}
    </ConsentDialog>
  );
}
