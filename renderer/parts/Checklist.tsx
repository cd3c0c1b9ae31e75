import type { ReactNode } from 'react';
import type { Check } from '../../core/ota/checks.ts';
import type { Look } from '../status.ts';
import { remedyOf } from '../wording.ts';
import { Verdict } from './Verdict.tsx';

const MARKS: Record<Check['status'], { look: Look; word: string }> = {
  pass: { look: 'done', word: 'Pass' },
  warn: { look: 'attention', word: 'Note' },
  fail: { look: 'failed', word: 'Fail' },
  unknown: { look: 'idle', word: 'Later' },
};

export function Checklist({ checks }: { checks: readonly Check[] }): ReactNode {
  return (
    <ul className="checklist">
      {checks.map(({ name, status, detail, problem }, at) => (
        <li key={at}>
          <Verdict {...MARKS[status]} />
          <strong>{name}</strong>
          <span>
            {detail} {problem && <strong>{remedyOf(problem)}</strong>}
          </span>
        </li>
      ))}
    </ul>
  );
}
