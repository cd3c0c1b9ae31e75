import type { PhoneFacts } from '../../core/monitor/facts.ts';
import type { JobRecord, Stage } from '../../core/ledger/record.ts';
import type { Order } from '../../core/order/order.ts';
import { isQueued } from '../../core/status/progress.ts';
import type { JobView } from '../../core/job/job.ts';
import type { Progress } from '../../core/job/progress.ts';
import { isPlaceholder } from '../../core/phone/identity.ts';
import { english, type Message, sentences } from '../../core/text/message.ts';
import { describeModel } from '../../core/text/model.ts';
import { printableLine } from '../../core/text/printable.ts';
import { formatBytes } from '../../core/text/units.ts';
import { stageName, taskOf } from '../../core/words/order.ts';
import { presentResult } from '../../core/words/result.ts';
import { versionWithBuild } from '../../core/words/version.ts';
import { Styled } from './output.ts';

/** With a serial and the figures, it fits 80 columns. */
const BAR = 12;

export function nameOf({ serial, slot, port }: Pick<JobRecord, 'serial' | 'slot' | 'port'>): string {
  if (slot) return printableLine(`${slot} (${serial})`);
  return printableLine(port && isPlaceholder(serial) ? `${serial}@${port}` : serial);
}

export function describeBuild(build: number | null, name?: string | null, channel?: string | null): string {
  return build === null
    ? 'build unknown'
    : printableLine(english(versionWithBuild({ build, name, channel })));
}

export function describeOrder(order: Order): string {
  return english(taskOf(order));
}

export function describeStage(stage: Stage, order?: Order): string {
  return english(stageName(stage, order)).toLowerCase();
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

export function describeResult(record: JobRecord): Styled {
  const { look, word, detail, cause, effects, advice } = presentResult(record);
  const line = (...parts: (Message | undefined)[]): string => printableLine(english(sentences(...parts)));
  const name = `${nameOf(record)}: `;
  if (record.error) {
    const verdict = Styled.as('red', `FAILED [${record.error.code}]`);
    return new Styled(name, verdict, ` ${line(cause)}\n  ${line(effects, advice)}`);
  }
  const verdict = Styled.as(look === 'unconfirmed' ? 'yellow' : 'green', `${english(word)}.`);
  return new Styled(name, verdict, ` ${line(detail, cause, effects, advice)}`.trimEnd());
}
