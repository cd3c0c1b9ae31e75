import type { ReactNode } from 'react';
import type { Check } from '../../core/job/check.ts';
import { textOf } from '../../core/text/worded.ts';
import { t, translated } from '../i18n.ts';
import type { Look } from '../status.ts';
import { remedyOf } from '../wording.ts';
import { Verdict } from './Verdict.tsx';

const MARKS: Record<Check['status'], { look: Look; word: string }> = {
  pass: { look: 'done', word: t('Good') },
  warn: { look: 'attention', word: t('Warning') },
  fail: { look: 'failed', word: t('Problem') },
  unknown: { look: 'idle', word: t('Later') },
};

export function Checklist({ checks }: { checks: readonly Check[] }): ReactNode {
  return (
    <ul className="checklist">
      {checks.map((check, at) => (
        <li key={at}>
          <Verdict {...MARKS[check.status]} />
          <strong>{translated(textOf(check, 'name'))}</strong>
          <span>
            {translated(textOf(check, 'detail'))}{' '}
            {check.problem && <strong>{remedyOf(check.problem)}</strong>}
          </span>
        </li>
      ))}
    </ul>
  );
}
