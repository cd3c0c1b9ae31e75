import { Download, FileText, Printer } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { language, t } from '../i18n.ts';
import { Dialog } from '../parts/Dialog.tsx';
import { attempt } from '../station/action.ts';
import { save, send } from '../station/api.ts';

export function BatchActions({ id }: { id: string }): ReactNode {
  const [report, setReport] = useState<string>();
  const frame = useRef<HTMLIFrameElement>(null);
  const open = async (): Promise<void> =>
    setReport(await (await send('GET /batches/{id}/report', { id, language })).text());
  const footer = (
    <>
      <button onClick={() => attempt(save('GET /batches/{id}/report', { id, language }))}>
        <Download /> {t('Save')}
      </button>
      <button className="primary" onClick={() => frame.current?.contentWindow?.print()}>
        <Printer /> {t('Print')}
      </button>
    </>
  );
  return (
    <>
      <button onClick={() => attempt(open())}>
        <FileText /> {t('Report')}
      </button>
      {(['xlsx', 'csv'] as const).map((format) => (
        <button
          key={format}
          aria-label={t('Export {format}', { format: format.toUpperCase() })}
          onClick={() => attempt(save('GET /history/export', { batch: id, format }))}
        >
          <Download /> {format.toUpperCase()}
        </button>
      ))}
      {report && (
        <Dialog wide title={t('Batch report')} footer={footer} onClose={() => setReport(undefined)}>
          {/* No script may run in it. It shares the origin only so that it can be printed from here. */}
          <iframe
            ref={frame}
            className="report"
            title={t('Report of batch {id}', { id })}
            sandbox="allow-same-origin allow-modals"
            srcDoc={report}
          />
        </Dialog>
      )}
    </>
  );
}
