import { X } from 'lucide-react';
import { type ReactNode, useId, useLayoutEffect, useRef } from 'react';
import { focusNearest, focusTrail } from '../focus.ts';
import { t } from '../i18n.ts';
import { useLive } from '../station/live.ts';
import { IconButton } from './IconButton.tsx';

interface Props {
  readonly title: string;
  readonly wide?: boolean;
  readonly footer?: ReactNode;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** The browser's own modal dialog, which holds the focus and gives it back. `data-focus` marks where it starts. */
export function Dialog({ title, wide, footer, onClose, children }: Props): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  const id = useId();
  const isPractice = useLive('practice') !== null;
  useLayoutEffect(() => {
    const dialog = ref.current;
    const opener = focusTrail();
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('[data-focus]')?.focus();
    return () => {
      dialog?.close();
      // What the dialog began may have removed the button that opened it.
      focusNearest(opener);
    };
  }, []);
  return (
    <dialog
      ref={ref}
      className={wide ? 'wide' : undefined}
      aria-labelledby={id}
      tabIndex={-1}
      onClose={(event) => event.target === ref.current && !ref.current.open && onClose()}
    >
      <div className="dialog-head">
        <h2 id={id}>{title}</h2>
        {isPractice && <span className="tag practice">{t('Practice')}</span>}
        <IconButton icon={X} label={t('Close')} onClick={onClose} />
      </div>
      <div className="dialog-body stack" tabIndex={0}>
        {children}
      </div>
      {footer && <div className="dialog-foot">{footer}</div>}
    </dialog>
  );
}
