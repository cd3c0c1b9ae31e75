import type { PhoneFacts } from '../../core/monitor/card.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import type { Progress } from '../../core/job/progress.ts';
import { isPlaceholder } from '../../core/phone/identity.ts';
import { printableLine } from '../../core/text/printable.ts';
import { formatBytes } from '../../core/text/units.ts';
import { Styled } from './output.ts';

/** With a serial and the figures, it fits 80 columns. */
const BAR = 12;

export function nameOf({ serial, slot, port }: Pick<JobRecord, 'serial' | 'slot' | 'port'>): string {
  if (slot) return printableLine(`${slot} (${serial})`);
  return printableLine(port && isPlaceholder(serial) ? `${serial}@${port}` : serial);
}

export function describePhone(facts: PhoneFacts): string {
  const { model, modelName, build, buildName, state } = facts;
  return [nameOf(facts), modelName ?? model, build === null ? state : (buildName ?? `build ${build}`)]
    .filter(Boolean)
    .join(', ');
}

export function describeProgress({ stage, done, total, bytesPerSecond, secondsLeft }: Progress): string {
  if (done === undefined || !total) return stage;
  const share = Math.min(done, total) / total;
  const filled = Math.floor(share * BAR);
  const pace = `${secondsLeft ? `, ${secondsLeft} s left` : ''}${bytesPerSecond ? `, ${formatBytes(bytesPerSecond)}/s` : ''}`;
  return `${stage.padEnd(11)} ${'█'.repeat(filled)}${'░'.repeat(BAR - filled)} ${Math.floor(share * 100)}% of ${formatBytes(total)}${pace}`;
}

const SYSTEM = {
  old: 'The system was not changed.',
  new: 'The system was changed.',
  unknown: 'The system may be incomplete.',
};

export function describeResult(record: JobRecord): Styled {
  const { outcome, build, target, targetName, confirmed, vouched, system, data, error, note } = record;
  const name = `${nameOf(record)}: `;
  if (error) {
    const state = system ? `${SYSTEM[system]} ` : '';
    return new Styled(
      name,
      Styled.as('red', `FAILED [${error.code}]`),
      ` ${printableLine(error.message)}\n  ${state}${error.remedy}`,
    );
  }
  const which =
    targetName && build === target
      ? `${printableLine(targetName)} (build ${build})`
      : `build ${build ?? 'unknown'}`;
  // A wiped phone cannot be read back, so the end of its log is all the proof there can be.
  const passed = confirmed || vouched !== undefined || data === 'wiped';
  const proof = confirmed ? ', confirmed' : passed ? '' : ', UNCONFIRMED';
  const words = {
    updated: `${data === 'wiped' ? 'wiped and ' : ''}updated to ${which}${proof}`,
    reset: `reset${proof}`,
    'up-to-date': `up to date on ${which}`,
    staged: `${which} is staged; the next start into recovery applies it`,
  };
  const text = outcome && outcome !== 'failed' ? words[outcome] : 'running';
  return new Styled(
    name,
    Styled.as(passed || outcome === 'staged' ? 'green' : 'yellow', `${text}.`),
    note ? ` ${printableLine(note)}` : '',
  );
}
