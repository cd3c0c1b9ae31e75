import type { Pause } from '../async/pause.ts';
import type { Phone, PhoneSource } from '../phone/phone.ts';

export const STAGES = [
  'checking',
  'downloading',
  'pushing',
  'verifying',
  'rebooting',
  'applying',
  'confirming',
] as const;
export type Stage = (typeof STAGES)[number];

/** Something that a person must do before the work can go on. */
export interface Attention {
  readonly title: string;
  readonly instruction: string;
}

/** How the steps of a job tell what they are doing. */
export interface Reporter {
  /** Ends the stages that are running, and begins this one. */
  enter(stage: Stage): void;
  /** Begins a stage beside the others, or moves it on. */
  progress(stage: Stage, done: number, total: number): void;
  leave(stage: Stage): void;
  ask(attention: Attention | undefined): void;
  warn(text: string): void;
  /** The recovery log of the present reboot, as far as it has been seen. */
  log(text: string): void;
}

export interface Timings {
  /** Between two looks at a phone that is applying. */
  readonly pollMs: number;
  /** For a phone that was only just plugged in to answer. */
  readonly attachMs: number;
  /** For a pulled cable to be plugged in again. */
  readonly reconnectMs: number;
  /** For a reboot or the upgrader to begin, before the person is asked. */
  readonly promptMs: number;
  /** For a phone that has gone to show up in recovery. */
  readonly recoveryMs: number;
  /** For a log to stay still before its upgrader counts as stopped. */
  readonly settleMs: number;
  /** For a wiped phone that left in mid-run to show that it was only the cable. */
  readonly graceMs: number;
  /** For a phone to start that may have adb turned off. */
  readonly blindMs: number;
  /** For a person, or for an upgrader that runs but logs nothing. */
  readonly patienceMs: number;
}

export const TIMINGS: Timings = {
  pollMs: 200,
  attachMs: 2000,
  reconnectMs: 40_000,
  promptMs: 15_000,
  recoveryMs: 100_000,
  settleMs: 1500,
  graceMs: 5000,
  blindMs: 120_000,
  patienceMs: 30 * 60_000,
};

/** What every step of one phone's job is given. */
export interface Work {
  readonly phone: Phone;
  readonly phones: PhoneSource;
  readonly signal: AbortSignal;
  readonly pause: Pause;
  readonly report: Reporter;
  readonly timings: Timings;
}
