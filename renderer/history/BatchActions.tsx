import { Download, FileText, Printer } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { Dialog } from '../parts/Dialog.tsx';
import { attempt } from '../station/action.ts';
import { save, send } from '../station/api.ts';

export function BatchActions({ id }: { id: string }): ReactNode {
  const [report, setReport] = useState<string>();
  const frame = useRef<HTMLIFrameElement>(null);
  const open = async (): Promise<void> =>
    setReport(await (await send('GET /batches/{id}/report', { id })).text());
  const footer = (
    <>
      <button onClick={() => attempt(save('GET /batches/{id}/report', { id }))}>
        <Download /> Save
      </button>
      <button className="primary" onClick={() => frame.current?.contentWindow?.print()}>
        <Printer /> Print
      </button>
    </>
  );
  return (
    <>
      <button onClick={() => attempt(open())}>
        <FileText /> Report
      </button>
      <button onClick={() => attempt(save('GET /history/export', { batch: id, format: 'csv' }))}>
        <Download /> Export CSV
      </button>
      {report && (
        <Dialog wide title="Batch report" footer={footer} onClose={() => setReport(undefined)}>
          {/* No script may run in it. It shares the origin only so that it can be printed from here. */}
          <iframe
            ref={frame}
            className="report"
            title={`Report of batch ${id}`}
            sandbox="allow-same-origin allow-modals"
            srcDoc={report}
          />
        </Dialog>
      )}
    </>
  );
}
