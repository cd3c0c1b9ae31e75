import type { Installed, Mode, UpgraderState } from '../phone/session.ts';
import { isFinished } from './upgrader-log.ts';

export interface Present {
  readonly place: Mode;
  readonly connection: string;
  readonly upgrader: UpgraderState;
  readonly installed: Installed;
  /** The cache that shows here is not the one that the commands were written to. */
  readonly otherCache: boolean;
  /** The log that shows here may be an earlier run's. */
  readonly mayBeOldLog: boolean;
}

export interface Absent {
  /** `adb-down` is an absence that says nothing about the phone. `replaced` is another phone in its place. */
  readonly place: 'away' | 'adb-down' | 'replaced' | 'bootloader' | 'unauthorized' | 'screen-locked';
}

/** One look at a phone that has been given its commands. */
export type Observation = Present | Absent;

/** All that has been seen of one run of recovery. */
export interface Seen {
  readonly log: string;
  /** The upgrader took the command file. */
  readonly began: boolean;
  /** Its process was seen, which shows that this recovery's processes can be seen at all. */
  readonly wasRunning: boolean;
  readonly finished: boolean;
  /** At the last look it had left its commands unfinished, and was not running. */
  readonly stopped: boolean;
  /** The connection on which the last reboot was asked for. */
  readonly askedOn?: string;
  readonly mayAskAgain: boolean;
  readonly sentToSystem: boolean;
  /** How things are, and the time since which they have been so. */
  readonly situation: string;
  readonly since: number;
}

export const NOTHING_SEEN: Seen = {
  log: '',
  began: false,
  wasRunning: false,
  finished: false,
  stopped: false,
  mayAskAgain: false,
  sentToSystem: false,
  situation: '',
  since: 0,
};

export function isPresent(observation: Observation): observation is Present {
  return observation.place === 'booted' || observation.place === 'recovery';
}

export function observe(seen: Seen, observation: Observation, now: number): Seen {
  const situation = JSON.stringify(observation);
  const timed = situation === seen.situation ? seen : { ...seen, situation, since: now };
  if (!isPresent(observation)) return timed;
  const { running, pending, draft, applying, log } = observation.upgrader;
  const active = running || applying !== undefined;
  // A log outlives its run, so it is an earlier run's until the command file has been taken.
  if (pending !== undefined || draft || (observation.mayBeOldLog && !active && !seen.began)) return timed;
  const finished = seen.finished || isFinished(log);
  return {
    ...timed,
    log: log || seen.log,
    began: seen.began || active || finished,
    wasRunning: seen.wasRunning || running,
    finished,
    stopped: applying !== undefined && !running && !finished,
  };
}
