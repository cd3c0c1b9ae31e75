/** The waits that are not settings. */
export interface Timings {
  /** Between two looks at a phone that is applying. */
  readonly pollMs: number;
  /** For a phone that was only just plugged in to answer. */
  readonly attachMs: number;
  /** For a pulled cable to be plugged in again. */
  readonly reconnectMs: number;
  /** For a reboot or the upgrader to begin, before the person is asked. */
  readonly promptMs: number;
  /** For a phone that has restarted to show on adb, before the person is told that it does not. */
  readonly unseenMs: number;
  /** For a bootloader to show progress with a write, before the person is told that it shows none. */
  readonly stalledWriteMs: number;
  /** For a phone that has gone to show up in recovery. */
  readonly recoveryMs: number;
  /** For an upgrader's process to stay gone before it counts as stopped. */
  readonly settleMs: number;
  /** For a wiped phone that left during its last payload to show that it was only the cable. */
  readonly graceMs: number;
  /** For a phone to start that may have adb turned off. */
  readonly blindMs: number;
  /** For a person to press the keys. */
  readonly personMs: number;
}

export const TIMINGS: Timings = {
  pollMs: 200,
  attachMs: 2000,
  reconnectMs: 40_000,
  promptMs: 15_000,
  unseenMs: 40_000,
  stalledWriteMs: 25_000,
  recoveryMs: 100_000,
  settleMs: 1500,
  graceMs: 3000,
  blindMs: 120_000,
  personMs: 30 * 60_000,
};
