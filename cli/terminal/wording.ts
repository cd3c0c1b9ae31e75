import type { PhoneFacts } from '../../core/monitor/card.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import type { Progress } from '../../core/job/progress.ts';
import { printableLine } from '../../core/text/printable.ts';
import { formatBytes } from '../../core/text/units.ts';
import { Styled } from './output.ts';

/** With a serial and the figures, it fits 80 columns. */
const BAR = 12;

export function nameOf({ serial, slot }: Pick<JobRecord, 'serial' | 'slot'>): string {
  return printableLine(slot ? `${slot} (${serial})` : serial);
}

export function describePhone(facts: PhoneFacts): string {
  const { model, build, state } = facts;
  return [nameOf(facts), model, build === null ? state : `build ${build}`].filter(Boolean).join(', ');
}

export function describeProgress({ stage, done, total, bytesPerSecond, secondsLeft }: Progress): string {
  if (done === undefined || !total) return stage;
  const share = Math.min(done, total) / total;
  const filled = Math.floor(share * BAR);
  const pace = bytesPerSecond ? `, ${secondsLeft} s left, ${formatBytes(bytesPerSecond)}/s` : '';
  return `${stage.padEnd(11)} ${'█'.repeat(filled)}${'░'.repeat(BAR - filled)} ${Math.floor(share * 100)}% of ${formatBytes(total)}${pace}`;
}

export function describeResult(record: JobRecord): Styled {
  const { outcome, build, confirmed, error, note } = record;
  const name = `${nameOf(record)}: `;
  if (error)
    return new Styled(
      name,
      Styled.as('red', `FAILED [${error.code}]`),
      ` ${printableLine(error.message)}\n  ${error.remedy}`,
    );
  const words = {
    updated: `updated to build ${build ?? 'unknown'}, ${confirmed ? 'confirmed' : 'UNCONFIRMED'}`,
    reset: `reset, ${confirmed ? 'confirmed' : 'UNCONFIRMED'}`,
    'up-to-date': `up to date on build ${build ?? 'unknown'}`,
    staged: `build ${build ?? 'unknown'} is staged; the next start into recovery applies it`,
  };
  const text = outcome && outcome !== 'failed' ? words[outcome] : 'running';
  return new Styled(
    name,
    Styled.as(confirmed || outcome === 'staged' ? 'green' : 'yellow', `${text}.`),
    note ? ` ${note}` : '',
  );
}
