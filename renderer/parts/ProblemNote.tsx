import { OctagonX, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Problem } from '../../core/errors.ts';
import { textOf } from '../../core/text/worded.ts';
import { translated } from '../i18n.ts';
import { remedyOf } from '../wording.ts';

/** A remedy has its commands in backticks. */
function withCode(text: string): ReactNode {
  return text.split('`').map((part, at) => (at % 2 === 1 ? <code key={at}>{part}</code> : part));
}

export function ProblemNote({
  problem,
  children,
}: {
  problem?: Problem | null;
  children?: ReactNode;
}): ReactNode {
  return (
    problem && (
      <div className="note" data-look="failed" role="alert">
        <OctagonX />
        <div>
          <strong>{translated(problem.title)}</strong>
          <p>{translated(textOf(problem, 'message'))}</p>
          <p>{withCode(remedyOf(problem))}</p>
        </div>
        {children}
      </div>
    )
  );
}

export function Warning({ children }: { children: ReactNode }): ReactNode {
  return (
    <div className="note" data-look="attention">
      <TriangleAlert />
      <div>{children}</div>
    </div>
  );
}
