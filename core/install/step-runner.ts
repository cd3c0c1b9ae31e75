import { never } from '../async/wait.ts';
import { hasCode, remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { Attention } from '../job/prompts.ts';
import { withReconnect } from '../job/reconnect.ts';
import type { InstallOrder } from '../order/order.ts';
import { type FastbootMode, Refused } from '../phone/bootloader.ts';
import type { BootloaderReading, Phone, Reading } from '../phone/phone.ts';
import type { InstallMode, PhoneAction, Write } from './actions.ts';
import { askPartitions, checkBootloader } from './bootloader-checks.ts';
import { describeAction } from './describe.ts';
import { effectOf, withEffect } from './effects.ts';
import type { InstallFiles } from './files.ts';
import { formatInRecovery, runInRecovery } from './in-recovery.ts';
import { type AnyReading, awaitMode, awaitPerson, promptFor } from './modes.ts';
import type { FirstInstall } from './plan.ts';
import { failureOf, requireValue } from './refusals.ts';
import { modeAfter, needsFastboot, type Step } from './steps.ts';
import { unlock } from './unlock.ts';

export interface StepContext {
  readonly phone: Phone;
  readonly order: InstallOrder;
  readonly plan: FirstInstall;
  readonly files: InstallFiles;
  /** Throws where a reading shows another model, or a battery that is too low. */
  readonly check: (reading: AnyReading) => void;
}

/** What an action needs to know of the steps around it. */
interface Around {
  /** The user action that the step falls back on. */
  readonly asks?: string;
  /** The step has a way of its own to go on after a failure. */
  readonly mayFail: boolean;
  /** The mode that the phone is needed in next. */
  readonly next: InstallMode;
}

/** Takes one phone through a recipe's steps. After a broken link it repeats only the action that broke. */
export class StepRunner {
  readonly #context: StepContext;
  readonly #job: JobContext;
  readonly #total: number;
  #done = 0;
  #reading: AnyReading | undefined;
  /** Where the recipe has last taken the phone for its writes. */
  #fastbootMode: FastbootMode = 'bootloader';
  #checkedPartitions = false;
  #triedUnlock = false;

  constructor(context: StepContext, start: AnyReading, job: JobContext) {
    const { before, after } = context.plan.steps;
    this.#context = context;
    this.#job = job;
    this.#reading = start;
    this.#total = [...before, ...after]
      .flatMap(({ actions }) => actions)
      .reduce((sum, one) => sum + this.#bytesOf(one), 0);
  }

  /** Runs the steps, and leaves the phone in recovery. */
  async run(steps: readonly Step[]): Promise<Reading> {
    const { phone } = this.#context;
    for (const [at, { actions, optional, fallback }] of steps.entries()) {
      const later = steps.slice(at + 1).flatMap((step) => step.actions);
      const asks = fallback.find((action) => action.verb === 'ask');
      try {
        await this.#runAll(actions, later, {
          asks: asks && modeAfter(asks) && asks.name,
          mayFail: optional || fallback.length > 0,
        });
      } catch (error) {
        if (!hasCode(error, 'flash-failed') || !(optional || fallback.length > 0)) throw error;
        if (optional) this.#job.report.warn(`An optional step was left out. ${error.message}`);
        else await this.#runAll(fallback, later, { mayFail: false });
      }
    }
    return withReconnect(phone, this.#job, () => this.#inRecovery());
  }

  async #runAll(
    actions: readonly PhoneAction[],
    later: readonly PhoneAction[],
    step: Omit<Around, 'next'>,
  ): Promise<void> {
    const job = this.#job;
    for (const [at, action] of actions.entries()) {
      await job.pause.over(job.signal);
      const next =
        [...actions.slice(at + 1), ...later].map((one) => this.#modeFor(one)).find(Boolean) ?? 'recovery';
      try {
        await withReconnect(this.#context.phone, job, () => this.#perform(action, { ...step, next }));
      } catch (cause) {
        if (!hasCode(cause, 'disconnected')) throw cause;
        const message = `${cause.message} The install stopped at the step "${describeAction(action)}".`;
        throw new SlipwayError('disconnected', message, { cause, remedy: cause.remedy });
      }
    }
  }

  async #perform(action: PhoneAction, around: Around): Promise<unknown> {
    const { phone, plan } = this.#context;
    const job = this.#job;
    this.#report();
    switch (action.verb) {
      case 'reboot':
        return this.#reboot(action, around);
      case 'ask': {
        const [mode, note] = [modeAfter(action), plan.recipe.userActions.get(action.name)];
        if (mode) return this.#await(mode, promptFor(plan.recipe, mode, action.name));
        const isThere = phone.isConnected && this.#reading?.mode === around.next;
        return note && awaitPerson(phone, job, note, isThere ? undefined : around.next);
      }
      case 'wait':
      case 'unlock':
        return this.#inFastboot();
      case 'assert': {
        const said = await (await this.#inFastboot()).bootloader.variables([action.variable], job.signal);
        return requireValue(action, said.get(action.variable));
      }
      case 'shell':
      case 'format-in-recovery': {
        const { session } = await this.#inRecovery();
        return withEffect(phone, job, effectOf(action), () =>
          action.verb === 'shell'
            ? runInRecovery(session, action.words, never())
            : formatInRecovery(session, action.partition, never()),
        );
      }
      default:
        return this.#writeOrUnlock(action, around);
    }
  }

  async #writeOrUnlock(action: Write, around: Around): Promise<void> {
    const { phone, plan } = this.#context;
    const reading = await this.#inFastboot();
    using _restart = action.verb === 'boot' ? phone.expectRestart() : undefined;
    try {
      await this.#write(action, reading);
    } catch (error) {
      if (!hasCode(error, 'locked-bootloader')) throw error;
      await this.#unlock(reading, error.message);
      return this.#writeOrUnlock(action, around);
    }
    if (action.verb === 'boot')
      await this.#await('recovery', promptFor(plan.recipe, 'recovery', around.asks), reading.connection);
  }

  async #write(action: Write, { bootloader }: BootloaderReading): Promise<void> {
    const { phone, files } = this.#context;
    const job = this.#job;
    const bytes = this.#bytesOf(action);
    let command = 'file' in action ? { ...action, file: files.firmware.file(action.file).path } : action;
    if (command.verb === 'format' && !command.type)
      command = {
        ...command,
        type: (await askPartitions(bootloader, [command.partition], job.signal))(command.partition).type,
      };
    const partition = 'partition' in action ? action.partition : undefined;
    using turn = job.turns.join({ port: phone.port, bytes });
    await turn.take(job.signal);
    this.#report(partition);
    await withEffect(phone, job, effectOf(action), () =>
      bootloader
        .run(command, job.signal, (share) => this.#report(partition, share * bytes))
        .catch((error: unknown) => {
          throw error instanceof Refused ? failureOf(action, error) : error;
        }),
    );
    this.#done += bytes;
    this.#report(partition);
  }

  async #reboot(
    action: Extract<PhoneAction, { verb: 'reboot' }>,
    { asks, mayFail, next }: Around,
  ): Promise<unknown> {
    const { phone, plan } = this.#context;
    // Where a plain reboot leads is not known, so the recipe's next step says what to wait for.
    const mode =
      action.into ?? (asks === undefined ? undefined : modeAfter({ verb: 'ask', name: asks })) ?? next;
    const prompt = promptFor(plan.recipe, mode, asks);
    if (action.by === 'adb') return this.#goTo(mode, prompt);
    const now = await this.#look();
    if (now.mode === mode && mode !== 'bootloader') return this.#await(mode, prompt);
    const { bootloader, connection } =
      'bootloader' in now && this.#checkedPartitions ? now : await this.#inFastboot();
    using _restart = phone.expectRestart();
    try {
      await bootloader.run({ verb: 'reboot', into: action.into }, this.#job.signal);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      if (mayFail) throw new SlipwayError('flash-failed', failureOf(action, error).message);
      return await this.#await(mode, prompt);
    }
    return await this.#await(mode, prompt, connection);
  }

  /** An old bootloader takes `reboot recovery` for `reboot`, and Android would put its own recovery back. So only a recipe sends that. */
  async #goTo(mode: InstallMode, prompt: Attention): Promise<AnyReading> {
    const { signal } = this.#job;
    const now = await this.#look();
    if (now.mode === mode) return this.#arrived(now);
    using _restart = this.#context.phone.expectRestart();
    let askedOn: string | undefined = now.connection;
    if (now.mode === 'booted') await this.#job.learn({ type: 'left-system', installed: now.installed });
    if ('session' in now && mode !== 'fastbootd') await now.session.reboot(mode, signal);
    else if ('bootloader' in now && mode !== 'recovery') {
      await now.bootloader.run({ verb: 'reboot', into: mode }, signal).catch((error: unknown) => {
        if (!(error instanceof Refused)) throw error;
        askedOn = undefined;
      });
    } else askedOn = undefined;
    return await this.#await(mode, prompt, askedOn);
  }

  async #await(mode: InstallMode, prompt: Attention, askedOn?: string): Promise<AnyReading> {
    const found = await awaitMode(this.#context.phone, this.#job, { mode, prompt, askedOn });
    return this.#arrived(found ?? (await this.#look()));
  }

  #arrived(reading: AnyReading): AnyReading {
    this.#context.check(reading);
    if (reading.mode !== 'booted')
      this.#fastbootMode = reading.mode === 'fastbootd' ? 'fastbootd' : 'bootloader';
    return (this.#reading = reading);
  }

  async #look(): Promise<AnyReading> {
    const { phone } = this.#context;
    const known = this.#reading;
    if (known && known.connection === phone.attachment?.connection) return known;
    return (this.#reading = await phone.readAnyMode(this.#job.signal));
  }

  async #inRecovery(): Promise<Reading> {
    const reading = await this.#goTo('recovery', promptFor(this.#context.plan.recipe, 'recovery'));
    return 'session' in reading ? reading : this.#inRecovery();
  }

  /** The phone in the mode for its writes, unlocked, and with nothing in sight that would make one fail. */
  async #inFastboot(): Promise<BootloaderReading> {
    const { plan, files } = this.#context;
    const { phones, signal } = this.#job;
    const reading = await this.#goTo(this.#fastbootMode, promptFor(plan.recipe, this.#fastbootMode));
    if (!('bootloader' in reading)) return this.#inFastboot();
    if (!this.#checkedPartitions && reading.mode === 'bootloader') {
      const steps = [...plan.steps.before, ...plan.steps.after];
      await checkBootloader(reading.bootloader, phones.bootloaders, steps, files, signal);
    }
    this.#checkedPartitions = true;
    if (!reading.locked) return reading;
    await this.#unlock(reading, 'The bootloader says that it is locked.');
    return this.#inFastboot();
  }

  async #unlock(reading: BootloaderReading, why: string): Promise<void> {
    const { phone, plan, order } = this.#context;
    if (this.#triedUnlock)
      throw new SlipwayError('locked-bootloader', why, { remedy: remedyFor('locked-bootloader', 'byHand') });
    await unlock(phone, reading, { recipe: plan.recipe, order, why }, this.#job);
    this.#triedUnlock = true;
    this.#reading = undefined;
  }

  #modeFor(action: PhoneAction): InstallMode | undefined {
    if (needsFastboot(action)) return this.#fastbootMode;
    return action.verb === 'shell' || action.verb === 'format-in-recovery' ? 'recovery' : modeAfter(action);
  }

  #bytesOf(action: PhoneAction): number {
    return 'file' in action ? this.#context.files.firmware.file(action.file).size : 0;
  }

  #report(partition?: string, bytes = 0): void {
    this.#job.report.flashing(partition, Math.min(this.#done + Math.round(bytes), this.#total), this.#total);
  }
}
