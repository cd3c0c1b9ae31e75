import { Download, Printer } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { createPortal } from 'react-dom';
import { t } from '../i18n.ts';
import { Dialog } from '../parts/Dialog.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { attempt, useAction } from '../station/action.ts';
import { saveResponse } from '../station/api.ts';

interface Props {
  readonly title: string;
  /** Names the page for a screen reader. */
  readonly label: string;
  readonly load: () => Promise<Response>;
  readonly className?: string;
  readonly children: ReactNode;
}

/** A button that shows a page of the station's, to print or to save. */
export function PrintButton({ title, label, load, className, children }: Props): ReactNode {
  const [page, setPage] = useState<string>();
  const { busy, problem, run } = useAction();
  const [isOpen, setOpen] = useState(false);
  const frame = useRef<HTMLIFrameElement>(null);
  const close = (): void => setOpen(false);
  const open = (): void => {
    setPage(undefined);
    setOpen(true);
    run(async () => setPage(await (await load()).text()));
  };
  const footer = (
    <>
      <button disabled={!page} onClick={() => attempt(load().then(saveResponse))}>
        <Download /> {t('Save')}
      </button>
      <button className="primary" disabled={!page} onClick={() => frame.current?.contentWindow?.print()}>
        <Printer /> {t('Print')}
      </button>
    </>
  );
  return (
    <>
      <button className={className} onClick={open}>
        {children}
      </button>
      {/* Outside its button's card or table, whose sizes it would take on. */}
      {isOpen &&
        createPortal(
          <Dialog wide title={title} footer={footer} onClose={close}>
            <ProblemNote problem={problem} />
            {busy && <p className="muted">{t('Making the page…')}</p>}
            {/* No script may run in it. It shares the origin only so that it can be printed from here. */}
            {page && (
              <iframe
                ref={frame}
                className="report"
                title={label}
                sandbox="allow-same-origin allow-modals"
                srcDoc={page}
                // After a click in the page, keys go to it and not to the dialog.
                onLoad={({ currentTarget }) =>
                  currentTarget.contentDocument?.addEventListener(
                    'keydown',
                    ({ key }) => key === 'Escape' && close(),
                  )
                }
              />
            )}
          </Dialog>,
          document.body,
        )}
    </>
  );
}
