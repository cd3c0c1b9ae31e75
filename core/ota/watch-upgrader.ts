import { hasCode, SlipwayError } from '../errors.ts';
import { type Attachment, type Identity, modeOf, type UpgraderState } from '../phone/phone.ts';
import { confirmBoot, type Ending, type Expectation, type Seen, unread } from './expectation.ts';
import { checkRecovery, enforce } from './checks.ts';
import { ALLOW_COMPUTER, HOLD_KEYS, LOOK_AT_PHONE } from '../job/prompts.ts';
import { changedThePhone, failureIn, isFinished, skippedFiles } from './upgrader-log.ts';
import type { Work } from '../job/timings.ts';

/** Watches a phone from the reboot request until its run has ended, and concludes only from what it sees. */
export class Follower {
  readonly #work: Work;
  readonly #expected: Expectation;
  readonly #bootMs: number;
  readonly #seen: Seen = { applying: false, finished: false, log: '' };
  /** The connection on which the reboot was asked for. */
  #askedOn: string | undefined;
  #mayAskAgain = false;
  #situation = '';
  #since = performance.now();
  #untouched = false;

  constructor(work: Work, expected: Expectation, bootMs: number) {
    this.#work = work;
    this.#expected = expected;
    this.#bootMs = bootMs;
  }

  /** The phone was seen to be as it was: its upgrader never began, or stopped before changing anything. */
  get untouched(): boolean {
    return this.#untouched;
  }

  /** The phone was asked to restart, and is still on the same connection. */
  get unmoved(): boolean {
    const { phone, phones } = this.#work;
    return this.#mayAskAgain && phones.find(phone.serial)?.connection === this.#askedOn;
  }

  /** `instead` takes the place of the reboot into recovery. */
  async begin(instead?: () => Promise<void>): Promise<void> {
    const { phone, phones, report, signal } = this.#work;
    report.enter('rebooting');
    this.#askedOn = phones.find(phone.serial)?.connection;
    this.#mayAskAgain = !instead;
    await (instead ? instead() : phone.reboot('recovery', signal));
  }

  async follow(): Promise<Ending> {
    const { phone, phones, signal, timings } = this.#work;
    for (;;) {
      const attachment = phones.find(phone.serial);
      const ending = await this.#look(attachment);
      if (ending) return ending;
      const moved = (): boolean => JSON.stringify(phones.find(phone.serial)) !== JSON.stringify(attachment);
      await phones.changed.until(moved, signal, timings.pollMs);
    }
  }

  async #look(attachment: Attachment | undefined): Promise<Ending | undefined> {
    const { phone, signal } = this.#work;
    if (!attachment || !modeOf(attachment)) return this.#away(attachment);
    const { connection } = attachment;
    try {
      if (attachment.state === 'recovery')
        return await this.#inRecovery(await phone.upgrader(signal), connection);
      const identity = await phone.identify(signal);
      return identity.mode === 'booted' ? await this.#booted(identity, connection) : undefined;
    } catch (error) {
      if (!hasCode(error, 'disconnected', 'unauthorized', 'no-permissions')) throw error;
      return this.#away(undefined);
    }
  }

  async #inRecovery(state: UpgraderState, connection: string): Promise<undefined> {
    const { phone, report, signal, timings } = this.#work;
    const seen = this.#seen;
    if (!state.installed) {
      this.#untouched = true;
      enforce(checkRecovery({ mode: 'recovery', upgrader: state }));
    }
    if (state.pending && !state.running) return this.#notRebooting(connection);

    this.take(state);
    const stillMs = this.#lasting(`recovery ${state.running} ${state.log}`);
    report.ask(state.running && stillMs > timings.patienceMs / 3 ? LOOK_AT_PHONE : undefined);
    if (seen.finished) {
      const skipped = skippedFiles(seen.log);
      if (skipped) throw skipped;
      if (stillMs > timings.recoveryMs) throw lost('Recovery finished, but the phone does not leave it.');
      // Some recoveries wait in their menu, as does one that was entered again after the run.
      if (stillMs > timings.promptMs && !state.running) await phone.reboot('booted', signal);
    } else if (state.running) {
      if (stillMs > timings.patienceMs) throw lost('The upgrader still runs, but has long logged nothing.');
    } else if (stillMs > (state.applying === undefined ? timings.promptMs : timings.settleMs)) {
      this.#untouched = !seen.applying || !changedThePhone(seen.log);
      if (seen.applying) throw failureIn(seen.log);
      throw new SlipwayError(
        'cache-unusable',
        "Recovery does not find the update: its cache is not the system's.",
        {
          remedy: 'Run again with --from-recovery.',
        },
      );
    }
    return undefined;
  }

  async #booted(identity: Identity, connection: string): Promise<Ending | undefined> {
    if (!identity.upgrader.pending) {
      this.take(identity.upgrader);
      // Where a hook applies the update, the system may stay up while it does.
      if (connection === this.#askedOn && identity.upgrader.applying !== undefined)
        return this.#notRebooting(connection);
      this.#work.report.enter('confirming');
      return confirmBoot(identity, this.#expected, this.#seen);
    }
    if (connection === this.#askedOn) return this.#notRebooting(connection);
    // Once, it may have been only the cable that went and came back.
    if (this.#mayAskAgain) {
      await this.begin();
      this.#mayAskAgain = false;
      return undefined;
    }
    this.#untouched = true;
    throw new SlipwayError(
      this.#expected.target === undefined ? 'wrong-recovery' : 'wrong-build',
      `The phone started build ${identity.installed.build ?? 'unknown'} again, and its recovery never ran the commands.`,
      {
        remedy:
          'Check that the phone has an Ubuntu Touch recovery: start it in recovery by hand, and run again.',
      },
    );
  }

  #notRebooting(connection: string): undefined {
    const { report, timings } = this.#work;
    const waitedMs = this.#lasting(`waiting ${connection}`);
    this.#untouched = waitedMs > timings.promptMs && !this.#seen.applying;
    report.ask(this.#untouched ? HOLD_KEYS : undefined);
    if (waitedMs > timings.patienceMs) throw lost('The phone never restarted into recovery.');
    return undefined;
  }

  #away(attachment: Attachment | undefined): Ending | undefined {
    const { phones, report, timings } = this.#work;
    const seen = this.#seen;
    const asksOwner = attachment?.state === 'unauthorized';
    // While adb itself is down, a phone's absence says nothing about the phone.
    const awayMs = this.#lasting(phones.problem ? 'no adb' : 'away');
    this.#untouched = false;
    report.ask(asksOwner && awayMs > timings.settleMs ? ALLOW_COMPUTER : undefined);
    if (!seen.applying || (phones.problem && !seen.finished)) {
      if (awayMs > timings.recoveryMs) throw lost('The phone left, and was not seen to apply the commands.');
      return undefined;
    }
    if (seen.finished) report.enter('confirming');
    const skipped = skippedFiles(seen.log);
    if (skipped) throw skipped;

    const { adbAfter } = this.#expected;
    if (adbAfter === 'off')
      return seen.finished || awayMs > timings.graceMs ? unread(this.#expected, seen) : undefined;
    if (adbAfter === 'unknown' || asksOwner) {
      const waitMs =
        asksOwner && this.#expected.wipe ? timings.settleMs : Math.min(timings.blindMs, this.#bootMs);
      return awayMs > waitMs ? unread(this.#expected, seen) : undefined;
    }
    if (awayMs <= this.#bootMs) return undefined;
    throw lost(
      `The phone left recovery ${seen.finished ? 'after' : 'during'} the update, and has not come back.`,
    );
  }

  /** Takes in one look at the upgrader. While the command still waits, the log is that of an earlier run. */
  take({ running, pending, applying, log }: UpgraderState): void {
    const seen = this.#seen;
    this.#untouched = false;
    if (!pending && log) {
      seen.log = log;
      seen.finished = applying === undefined && isFinished(log);
      this.#work.report.log(log);
    }
    if (!running && applying === undefined && !seen.finished) return;
    if (!seen.applying) this.#work.report.enter('applying');
    seen.applying = true;
  }

  /** How long things have been as they are now. */
  #lasting(situation: string): number {
    if (situation !== this.#situation) [this.#situation, this.#since] = [situation, performance.now()];
    return performance.now() - this.#since;
  }
}

function lost(message: string): SlipwayError {
  return new SlipwayError('outcome-unknown', message);
}
