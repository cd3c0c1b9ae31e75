import type { PhoneFacts } from '../../core/monitor/card.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import type { Order } from '../../core/order/order.ts';
import { describeStage } from '../../core/ledger/stage-words.ts';
import { isUnconfirmed } from '../../core/ledger/unconfirmed.ts';
import { isQueued } from '../../core/monitor/queued.ts';
import type { JobView } from '../../core/job/job.ts';
import type { Progress } from '../../core/job/progress.ts';
import { isPlaceholder } from '../../core/phone/identity.ts';
import { seriesOf } from '../../core/plan/releases.ts';
import { describeModel } from '../../core/text/model.ts';
import { printableLine } from '../../core/text/printable.ts';
import { formatBytes } from '../../core/text/units.ts';
import { Styled } from './output.ts';

/** With a serial and the figures, it fits 80 columns. */
const BAR = 12;

export function nameOf({ serial, slot, port }: Pick<JobRecord, 'serial' | 'slot' | 'port'>): string {
  if (slot) return printableLine(`${slot} (${serial})`);
  return printableLine(port && isPlaceholder(serial) ? `${serial}@${port}` : serial);
}

/** "20.04 OTA-12 (build 7)". The number stays, since flags take it. Newer tags name their release themselves. */
export function describeBuild(build: number | null, name?: string | null, channel?: string | null): string {
  const series = !seriesOf(name ?? undefined) && seriesOf(channel ?? undefined);
  const text = name ? `${name} (build ${build})` : `build ${build ?? 'unknown'}`;
  return printableLine(series ? `${series} ${text}` : text);
}

export function describePhone(facts: PhoneFacts): string {
  const { model, modelName, build, buildName, state } = facts;
  return [
    nameOf(facts),
    describeModel(model, modelName),
    build === null ? state : describeBuild(build, buildName, facts.channel),
  ]
    .filter(Boolean)
    .join(', ');
}

export function describeProgress(
  { stage, done, total, bytesPerSecond, secondsLeft, partition }: Progress,
  order?: Order,
): string {
  const doing = describeStage(stage, order);
  if (done === undefined || !total) return doing;
  const share = Math.min(done, total) / total;
  const filled = Math.floor(share * BAR);
  const pace = `${secondsLeft ? `, ${secondsLeft} s left` : ''}${bytesPerSecond ? `, ${formatBytes(bytesPerSecond)}/s` : ''}`;
  return `${doing.padEnd(11)} ${'█'.repeat(filled)}${'░'.repeat(BAR - filled)} ${Math.floor(share * 100)}% of ${formatBytes(total)}${partition ? `, ${partition}` : pace}`;
}

/** A line for each thing that a job is doing. Between two stages, it is the one that has just ended. */
export function describeWork(job: JobView): string[] {
  const { attention, paused, running, timeline, record } = job;
  if (attention) return [attention.title];
  if (paused) return ['paused'];
  if (isQueued(job)) return ['waiting for its turn'];
  if (running.length === 0) return [describeStage(timeline.at(-1)?.stage ?? 'checking', record.order)];
  return running.map((progress) => describeProgress(progress, record.order));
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
  const tag =
    build === target ? targetName : build === record.buildBefore ? record.buildBeforeName : undefined;
  const which = describeBuild(build, tag, record.channel);
  const passed = !isUnconfirmed(record);
  const proof = vouched
    ? `, confirmed by ${printableLine(vouched.by)}`
    : confirmed
      ? ', confirmed'
      : passed
        ? ''
        : ', but NOT CONFIRMED';
  const words = {
    updated: `${data === 'wiped' ? 'wiped and ' : ''}updated to ${which}${proof}`,
    installed: `installed ${which}${proof}`,
    reset: `wiped${proof}`,
    flashed: `flashed${proof}`,
    'backed-up': `backed up${proof}`,
    restored: `restored${proof}`,
    provisioned: `set up${proof}`,
    'up-to-date': `up to date on ${which}`,
    staged: `${which} is copied. It is installed the next time the phone starts in recovery mode`,
  };
  const text = outcome && outcome !== 'failed' ? words[outcome] : 'running';
  return new Styled(
    name,
    Styled.as(passed ? 'green' : 'yellow', `${text}.`),
    note ? ` ${printableLine(note)}` : '',
  );
}
