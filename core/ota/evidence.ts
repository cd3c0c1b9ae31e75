import type { Expectation } from '../ledger/known/expectation.ts';
import type { KnownEvent } from '../ledger/known/known-after.ts';
import type { Known } from '../ledger/known/known.ts';
import type { Effects } from '../ledger/record.ts';
import { isAtWork, type PhoneInfo } from '../phone/session.ts';
import { expectationFrom } from './command-file.ts';
import { effectsIn, isFinished, skippedFiles } from './upgrader-log.ts';

export type Look = Pick<PhoneInfo, 'mode' | 'upgrader' | 'installed' | 'otherSystem'>;

/** What one look at a phone shows of the runs that nobody watched. It must be noted before staging removes it. */
export function eventsIn(known: Known, look: Look): KnownEvent[] {
  const { mode, upgrader, installed, otherSystem } = look;
  if (upgrader.running) return [{ type: 'run-seen', expected: expectationOfRun(known, look) }];
  // Where recovery has not mounted its cache, a file's absence says nothing.
  if (isAtWork(upgrader) || (mode === 'recovery' && !upgrader.visible)) return [];
  const events = otherSystem ? [] : eventsOfLastRun(known, look);
  if (upgrader.visible) events.push({ type: 'seen-cache', hasWipe: expectationFrom(upgrader.pending).wipe });
  if (mode === 'booted') events.push({ type: 'seen-booted', installed, otherSystem });
  return events;
}

/** What the run on a phone should lead to. The record may be of a command file that something else has replaced. */
export function expectationOfRun({ expected }: Known, { upgrader }: Look): Expectation {
  const lines = upgrader.applying ?? upgrader.pending;
  return expected && (lines === undefined || agrees(expected, lines)) ? expected : expectationFrom(lines);
}

function agrees(recorded: Expectation, lines: string): boolean {
  const shown = expectationFrom(lines);
  const names = ({ payloads }: Expectation): string | undefined => payloads?.map(({ name }) => name).join();
  const samePayloads = recorded.payloads
    ? names(recorded) === names(shown)
    : (shown.target ?? recorded.target) === recorded.target;
  return samePayloads && shown.updates === recorded.updates && shown.wipe === recorded.wipe;
}

function eventsOfLastRun({ expected, inJob }: Known, look: Look): KnownEvent[] {
  const { applying, pending, draft, log, visible } = look.upgrader;
  const stopped = applying !== undefined && !isFinished(log) && effectsIn(log, expectationFrom(applying));
  const damage: KnownEvent[] = stopped && stopped.system === 'unknown' ? [{ type: 'seen-incomplete' }] : [];
  if (!expected) return damage;
  if (pending !== undefined)
    return inJob?.watches || !agrees(expected, pending) ? damage : [...damage, { type: 'commands-wait' }];
  if (draft) return [...damage, { type: 'commands-removed' }];
  if (stopped) return [{ type: 'run-ended', left: stopped }];
  if (skippedFiles(log)) return [{ type: 'run-ended', left: effectsIn(log, expected) }];

  const finished = isFinished(log) && !expected.oldLogStays;
  // Only the system that starts shows how a run ended.
  if (look.mode === 'recovery') return finished ? [{ type: 'run-wiped' }] : [];
  if (expected.waits && visible && log === '' && look.installed.build === expected.from)
    return [{ type: 'commands-removed' }];
  const left = leftBy(expected, finished, look);
  // A wipe that was staged from recovery cannot be seen from a system whose cache is closed to adb.
  return expected.wipe && !visible && left.data !== 'wiped' ? [] : [{ type: 'run-ended', left }];
}

function leftBy(expected: Expectation, finished: boolean, { installed }: Look): Effects {
  const { updates, wipe, target = installed.build, from, fromChannel, machineId } = expected;
  const isOtherBuild = installed.build !== from || (fromChannel ?? installed.channel) !== installed.channel;
  const hasTarget = installed.build === target;
  const showsRun = finished || (expected.target !== undefined && isOtherBuild);
  const system = !updates ? 'old' : !hasTarget ? 'unknown' : showsRun ? 'new' : 'old';
  if (!wipe) return { system, data: 'kept' };
  // A wipe makes a new machine id.
  if (machineId !== undefined && installed.machineId !== undefined)
    return { system, data: installed.machineId === machineId ? 'kept' : 'wiped' };
  return { system, data: finished ? 'wiped' : 'unknown' };
}
