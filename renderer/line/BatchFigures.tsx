import type { ReactNode } from 'react';
import type { BatchStats } from '../../core/ledger/batches.ts';
import { Verdict } from '../parts/Verdict.tsx';
import { formatSeconds } from '../wording.ts';

export function BatchFigures({
  of: { passed, failed, perHour, cycleSeconds },
}: {
  of: BatchStats;
}): ReactNode {
  return (
    <ul className="tally" aria-label="This batch">
      <li>
        <strong>{passed}</strong> <Verdict look="done" word="Passed" />
      </li>
      <li>
        <strong>{failed}</strong> <Verdict look="failed" word="Failed" />
      </li>
      <li>
        <strong>{perHour ?? '–'}</strong> Phones an hour
      </li>
      <li>
        <strong>{cycleSeconds === null ? '–' : formatSeconds(cycleSeconds)}</strong> Cycle time
      </li>
    </ul>
  );
}
