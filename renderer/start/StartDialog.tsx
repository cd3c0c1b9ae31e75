import type { ReactNode } from 'react';
import { t, tn } from '../i18n.ts';
import { Dialog } from '../parts/Dialog.tsx';
import { ConsentDialog, type ConsentProps } from './ConsentDialog.tsx';
import { LeftOut } from './PhoneLists.tsx';
import type { Proposing, Started } from './proposal.ts';

interface Props extends ConsentProps {
  readonly proposal: Proposing;
  /** Default: `onClose`. */
  readonly onStarted?: () => void | Promise<void>;
}

/** Asks for consent to a proposal, and starts it. */
export function StartDialog({ proposal, onClose, onStarted = onClose, ...props }: Props): ReactNode {
  if (proposal.partial) return <PartialStart started={proposal.partial} onClose={() => void onStarted()} />;
  return (
    <ConsentDialog
      {...props}
      proposal={proposal}
      isReady={Boolean(proposal.data?.phones.length)}
      onConsent={async (consent) => (await proposal.start(consent)) && onStarted()}
      onClose={onClose}
    />
  );
}

/** A phone left between the question and the answer. Nobody may think that it is being worked on. */
export function PartialStart({ started, onClose }: { started: Started; onClose: () => void }): ReactNode {
  const { length } = started.jobs;
  const title =
    length === 0
      ? t('Nothing was started')
      : tn(length, 'Only {count} phone was started', 'Only {count} phones were started');
  return (
    <Dialog title={title} footer={<button onClick={onClose}>{t('OK')}</button>} onClose={onClose}>
      <LeftOut phones={started.skipped} />
      <p>{t('These phones were not changed. To work on them, choose them again.')}</p>
    </Dialog>
  );
}
