import { type ReactNode, useId } from 'react';
import { t } from '../i18n.ts';
import { useAction } from '../station/action.ts';
import { Dialog } from './Dialog.tsx';
import { Form } from './Form.tsx';
import { ProblemNote } from './ProblemNote.tsx';

interface Props {
  readonly title: string;
  readonly verb: string;
  /** False while something that the browser cannot check is missing. */
  readonly isReady?: boolean;
  readonly onSubmit: () => Promise<unknown>;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** It closes once its work is done, and else shows why not. */
export function FormDialog({ title, verb, isReady = true, onSubmit, onClose, children }: Props): ReactNode {
  const form = useId();
  const { busy, problem, run } = useAction();
  const footer = (
    <>
      <ProblemNote problem={problem} />
      <button onClick={onClose}>{t('Cancel')}</button>
      <button className="primary" form={form} disabled={busy || !isReady}>
        {verb}
      </button>
    </>
  );
  return (
    <Dialog title={title} footer={footer} onClose={onClose}>
      <Form id={form} onSubmit={() => run(() => onSubmit().then(onClose))}>
        {children}
      </Form>
    </Dialog>
  );
}
