import type { ReactNode } from 'react';
import type { BatchStats } from '../../core/ledger/ledger.ts';
import { t } from '../i18n.ts';
import { Verdict } from '../parts/Verdict.tsx';
import { formatPercent, formatSeconds } from '../wording.ts';

export function BatchFigures({
  of: { passed, failed, firstPassYield, perHour, cycleSeconds, checks, jobsWithFailedHook },
}: {
  of: BatchStats;
}): ReactNode {
  return (
    <ul className="tally" aria-label={t('This batch')}>
      <li>
        <strong>{passed}</strong> <Verdict look="done" word={t('Passed')} />
      </li>
      <li>
        <strong>{failed}</strong> <Verdict look="failed" word={t('Failed')} />
      </li>
      <li title={t('The share of phones that passed with no retry')}>
        <strong>{firstPassYield === null ? '–' : formatPercent(firstPassYield * 100)}</strong>{' '}
        {t('First-pass yield')}
      </li>
      <li title={t('Phones that passed, divided by the time from the first start to the last end')}>
        <strong>{perHour ?? '–'}</strong> {t('Phones an hour')}
      </li>
      <li title={t('The mean length of a job that passed')}>
        <strong>{cycleSeconds === null ? '–' : formatSeconds(cycleSeconds)}</strong> {t('Cycle time')}
      </li>
      {checks.passed + checks.failed > 0 && (
        <li>
          <strong>{checks.failed}</strong> {t('Failed checks')}
        </li>
      )}
      {jobsWithFailedHook > 0 && (
        <li>
          <strong>{jobsWithFailedHook}</strong>{' '}
          <Verdict look="attention" word={t('Jobs with a failed hook')} />
        </li>
      )}
    </ul>
  );
}
