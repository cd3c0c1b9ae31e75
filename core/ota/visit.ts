import { hasCode, SlipwayError } from '../errors.ts';
import type { Identity, Installed } from '../phone/phone.ts';
import { DRAFT_COMMAND, isDraft, isUpdateFile } from './command-file.ts';
import { type Ending, type Expectation, expectationFrom } from './expectation.ts';
import { Follower } from './watch-upgrader.ts';
import { enterRecovery, leavesRecovery, standDown } from './moves.ts';
import { isFinished, skippedFiles } from './upgrader-log.ts';
import type { Work } from '../job/timings.ts';
import { isDistrust } from '../repository/repository.ts';
import { runHook } from '../job/hooks.ts';
import type { Job } from '../job/job.ts';
import { modelOf, type Workshop } from '../job/context.ts';

/** One job's dealings with its phone: what it has learnt and done so far, across reboots and pulled cables. */
export class Visit {
  readonly shop: Workshop;
  readonly job: Job;
  readonly work: Work;
  /** The last run of recovery that this job saw to its end. */
  applied: (Ending & { readonly expected: Expectation }) | undefined;
  /** What the system said before this job took the phone into recovery, which cannot tell. */
  #system: Installed | undefined;
  #leftSystem = false;
  #follower: Follower | undefined;
  #met = false;

  constructor(shop: Workshop, job: Job) {
    const { phones, timings } = shop;
    this.shop = shop;
    this.job = job;
    this.work = {
      phone: phones.phone(job.serial),
      phones,
      timings,
      signal: job.signal,
      pause: job.pause,
      report: job.tracker,
    };
  }

  get suspect(): boolean {
    return this.shop.stores.memory.get(this.job.serial)?.suspect === true;
  }

  /** Reads the phone. Where its recovery is at work, that is followed to its end first; then it may be unreadable. */
  async meet(): Promise<Identity | undefined> {
    const { phone, report, signal } = this.work;
    const { stores } = this.shop;
    report.enter('checking');
    let identity: Identity | undefined = await phone.identify(signal);
    const { running, pending, applying, log } = identity.upgrader;
    const expected = stores.memory.get(phone.serial)?.expected;
    const finished = identity.mode === 'recovery' && expected && !pending && isFinished(log);
    // A log outlives its run. The phone may have been used since, or be back because it does not start,
    // so the log counts only where recovery now restarts by itself.
    if (running || (finished && (await leavesRecovery(this.work)))) {
      const { upgrader } = identity;
      const seen = expectationFrom(applying);
      // Memory may be of a command that something else has since replaced.
      const agrees =
        applying === undefined || (seen.updates === expected?.updates && seen.wipe === expected.wipe);
      const mine = agrees && (seen.target ?? expected?.target) === expected?.target ? expected : undefined;
      this.job.note({
        model: modelOf(stores, { ...identity, serial: phone.serial }) ?? null,
        target: (mine ?? seen).target ?? null,
      });
      identity = (await this.#follow(mine ?? seen, (follower) => follower.take(upgrader))).identity;
      if (!identity) return undefined;
      report.enter('checking');
    } else if (expectationFrom(applying).updates || (expected && !pending && skippedFiles(log))) {
      // Noted now, because staging removes the evidence.
      stores.remember(phone.serial, { suspect: true, expected: undefined });
    } else if (expected && !pending && identity.mode === 'booted') {
      const mended = expected.full && identity.installed.build === expected.target && isFinished(log);
      stores.remember(phone.serial, { expected: undefined, ...(mended && { suspect: false }) });
    }
    return this.#learn(identity);
  }

  /** For a phone that cannot be staged from its system. */
  async moveToRecovery(booted: Identity): Promise<Identity> {
    await enterRecovery(this.work, booted, () => {
      this.#system = booted.installed;
      this.#leftSystem = true;
    });
    this.work.report.enter('checking');
    return this.#learn(await this.work.phone.identify(this.work.signal));
  }

  async commit({ inbox }: Identity, expected: Expectation): Promise<void> {
    this.job.allowPause(false);
    const { serial, record } = this.job;
    const track = expected.updates
      ? { channel: record.channel ?? undefined, device: record.model ?? undefined }
      : {};
    // Stored first: whichever run finds the phone applying must know what to expect.
    this.shop.stores.remember(serial, { expected, ...track });
    this.shop.stores.history.save(record);
    await inbox.commit(DRAFT_COMMAND, this.work.signal);
  }

  apply({ mode }: Identity, expected: Expectation): Promise<Ending> {
    const hook = this.shop.stores.hooks.get('apply');
    this.#leftSystem ||= mode === 'booted';
    return this.#follow(expected, (follower) =>
      follower.begin(hook && (() => runHook('apply', hook, this.job.record, this.work.signal))),
    );
  }

  /** Leaves a phone whose job has failed as safe as it can be, and gives the error to report. */
  async retreat(error: unknown): Promise<unknown> {
    if (hasCode(error, 'busy')) return error;
    const backToSystem = this.#leftSystem && !this.suspect;
    if (this.#follower && !this.#follower.untouched) {
      if (!hasCode(error, 'cancelled')) return error;
      // The payloads stay: a phone that restarts just now must never find a command without them.
      if (this.#follower.unmoved && (await standDown(this.work, { remove: isDraft, backToSystem }))) {
        return new SlipwayError('cancelled', 'The job was cancelled, and its commands were taken back.', {
          remedy: 'If the phone starts recovery all the same, choose Reboot there, or run again.',
        });
      }
      return new SlipwayError(
        'cancelled',
        'Slipway stopped watching, but recovery goes on with its commands.',
        {
          remedy: 'Keep the phone plugged in, and run again to follow it to the end.',
        },
      );
    }
    const distrusted = isDistrust(error) || hasCode(error, 'checksum-mismatch', 'too-large', 'no-space');
    const remove = distrusted || this.#follower ? isUpdateFile : isDraft;
    await standDown(this.work, { remove, backToSystem });
    return error;
  }

  async #follow(expected: Expectation, begin: (follower: Follower) => unknown): Promise<Ending> {
    const { stores } = this.shop;
    const { serial } = this.job;
    const follower = new Follower(this.work, expected, stores.settings.value('boot_timeout') * 1000);
    this.job.allowPause(false);
    await begin(follower);
    this.#follower = follower;
    try {
      const ending = await follower.follow();
      stores.remember(serial, { expected: undefined, ...(expected.full && { suspect: false }) });
      this.applied = { ...ending, expected };
      [this.#follower, this.#system, this.#leftSystem] = [undefined, undefined, false];
      this.job.allowPause(true);
      return ending;
    } catch (error) {
      if (follower.untouched) stores.remember(serial, { expected: undefined });
      else if (hasCode(error, 'upgrader-failed', 'wrong-build')) {
        stores.remember(serial, { expected: undefined, ...(expected.updates && { suspect: true }) });
      }
      throw error;
    } finally {
      this.work.report.ask(undefined);
    }
  }

  #learn(identity: Identity): Identity {
    const { serial } = this.job;
    const { stores } = this.shop;
    const installed = (identity.mode === 'recovery' && this.#system) || identity.installed;
    if (identity.mode === 'booted' && installed.channel && !this.suspect) {
      stores.remember(serial, { channel: installed.channel, device: installed.device });
    }
    if (!this.#met) {
      const model = modelOf(stores, { ...identity, serial }) ?? null;
      const buildBefore = this.applied ? this.applied.expected.from : installed.build;
      this.job.note({ model, channel: installed.channel ?? null, buildBefore: buildBefore ?? null });
    }
    this.#met = true;
    this.job.allowPause(true);
    return { ...identity, installed };
  }
}
