import { hasCode, messageOf, SlipwayError } from '../errors.ts';
import { type Identity, modeOf } from '../phone/phone.ts';
import { reachable, unreachable } from '../phone/presence.ts';
import { HOLD_KEYS, PLUG_IN } from '../job/prompts.ts';
import { clear } from './stage.ts';
import type { Work } from '../job/timings.ts';

/** Short, since a person who pressed Ctrl-C is waiting. */
const WITHDRAW_MS = 5000;

/** Takes a booted phone into recovery with nothing to do there. `onLeaving` is called just before. */
export async function enterRecovery(work: Work, booted: Identity, onLeaving: () => void): Promise<void> {
  const { phone, phones, report, signal, timings } = work;
  await clear(booted.inbox, [], signal);
  report.enter('rebooting');
  onLeaving();
  await phone.reboot('recovery', signal);
  for (let waitedMs = 0, awayMs = 0; waitedMs < timings.patienceMs && awayMs < timings.recoveryMs;) {
    if (await reachable(phones, phone.serial, signal, timings.promptMs, 'recovery'))
      return report.ask(undefined);
    const stuck = modeOf(phones.find(phone.serial)) === 'booted';
    waitedMs += timings.promptMs;
    awayMs = stuck ? 0 : awayMs + timings.promptMs;
    if (stuck) report.ask(HOLD_KEYS);
  }
  throw new SlipwayError(
    'outcome-unknown',
    'The phone was asked to start recovery, but never showed up in it.',
    {
      remedy: `Nothing on it was changed. ${HOLD_KEYS.instruction}`,
    },
  );
}

/** Whether the phone goes by itself, as it does when a run has just ended. */
export function leavesRecovery({ phone, phones, signal, timings }: Work): Promise<boolean> {
  const gone = (): boolean => modeOf(phones.find(phone.serial)) !== 'recovery';
  return phones.changed.until(gone, signal, timings.promptMs);
}

/** Waits for a phone whose link broke. Throws where it stays away. */
export async function awaitReturn(work: Work): Promise<void> {
  const { phone, phones, report, signal, timings } = work;
  if (await reachable(phones, phone.serial, signal, timings.attachMs)) return;
  report.ask(PLUG_IN);
  if (!(await reachable(phones, phone.serial, signal, timings.reconnectMs))) {
    throw unreachable(phone.serial, phones.find(phone.serial));
  }
  report.ask(undefined);
}

export interface Retreat {
  /** Which files of the inbox go, beside the command file. */
  readonly remove: (name: string) => boolean;
  readonly backToSystem: boolean;
}

/**
 * After a failure, leaves the phone so that a reboot does it no harm. It runs even where the job was cancelled.
 * Gives true where the command file is known to be gone.
 */
export async function standDown(work: Work, { remove, backToSystem }: Retreat): Promise<boolean> {
  const { phone, phones, report, timings } = work;
  if (!modeOf(phones.find(phone.serial))) return false;
  let cleared = false;
  try {
    const signal = AbortSignal.timeout(work.signal.aborted ? WITHDRAW_MS : timings.promptMs);
    const { mode, inbox, upgrader } = await phone.identify(signal);
    if (upgrader.running) return false;
    // A recovery that has not mounted the cache may hide a command that the system wrote.
    const { files } = await inbox.survey(backToSystem ? 'prepare' : 'look', signal);
    cleared = await inbox.clear([...files.keys()].filter(remove), signal);
    if (!cleared || !backToSystem || mode === 'booted') return cleared;

    await phone.reboot('booted', signal);
    if (await reachable(phones, phone.serial, work.signal, timings.recoveryMs, 'booted')) {
      await standDown(work, { remove, backToSystem: false });
    } else report.warn('The phone was sent back to its system, but was not seen to start.');
  } catch (error) {
    if (error !== work.signal.reason && !hasCode(error, 'disconnected'))
      report.warn(`The phone could not be tidied up: ${messageOf(error)}`);
  }
  return cleared;
}
