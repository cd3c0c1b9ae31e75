import type { ReactNode } from 'react';
import type { BatchOutlook } from '../../core/line/batch-outlook.ts';
import { translated } from '../i18n.ts';
import { Warning } from '../parts/ProblemNote.tsx';

/** Whether the line goes on with its batch, and which finished phones it would do again. */
export function BatchOutlookNote({ outlook: { summary, warning } }: { outlook: BatchOutlook }): ReactNode {
  if (!warning) return <p>{translated(summary)}</p>;
  return (
    <Warning>
      <p>{translated(summary)}</p>
      <strong>{translated(warning)}</strong>
    </Warning>
  );
}
