import { never } from '../async/wait.ts';
import { hasCode, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { withReconnect } from '../job/reconnect.ts';
import { type Bootloader, type FastbootMode, Refused } from '../phone/bootloader.ts';
import type { BootloaderReading, Reading } from '../phone/phone.ts';
import type { Attachment } from '../phone/transport.ts';
import { type Message, msg, sentences } from '../text/message.ts';
import type { InstallMode, PhoneAction, Reboot, SideloadAction, Write } from './actions.ts';
import { describeAction } from './describe.ts';
import { withEffect } from './effects.ts';
import { formatInRecovery, runInRecovery } from './in-recovery.ts';
import { ModeChanger, type Trip } from './mode-changer.ts';
import { type AnyReading, awaitPerson, awaitPhone, findIn } from './modes.ts';
import { type Destination, promptFor } from './prompts.ts';
import type { Recipe } from './recipe.ts';
import { failureOf } from './refusals.ts';
import { requireProperty, requireVariable, uncheckedProperty } from './requirements.ts';
import { modeAfter, needsFastboot, type Step } from './steps.ts';
import { SAYS_LOCKED } from './unlock.ts';
import { type WriteContext, Writer } from './writer.ts';

export interface StepContext extends WriteContext {
  /** All of the job's steps. They may be run in several parts. */
  readonly steps: readonly Step[];
  readonly userActions: Recipe['userActions'];
  /** Throws where a reading shows another model, or a battery that is too low. */
  readonly checkReading: (reading: AnyReading) => void;
  /** Throws where the bootloader's answers show that a step would fail. */
  readonly checkBootloader: (bootloader: Bootloader) => Promise<void>;
  /** Gives the phone as it is after the unlock, or throws. `why` is how the lock showed. */
  readonly unlock: (reading: BootloaderReading, why: Message) => Promise<AnyReading>;
}

/** What an action needs to know of the steps around it. */
interface Around {
  /** The user action that the step falls back on. */
  readonly asks?: string;
  /** The step has a way of its own to go on after a failure. */
  readonly mayFail: boolean;
  /** Where the phone is needed next. */
  readonly next?: Destination;
}

/** Takes one phone through steps. After a broken link it repeats the action that broke, and what Android may have undone. */
export class StepRunner {
  readonly #context: StepContext;
  readonly #job: JobContext;
  readonly #writer: Writer;
  readonly #modes: ModeChanger;
  /** Where the steps have last taken the phone for its writes. */
  #fastbootMode: FastbootMode = 'bootloader';
  #checkedBootloader = false;
  /** A recovery stays listed for a moment after it has taken a package. */
  #usedSideload: string | undefined;

  constructor(context: StepContext, start: AnyReading, job: JobContext) {
    this.#context = context;
    this.#job = job;
    this.#writer = new Writer(
      context,
      context.steps.flatMap(({ actions }) => actions),
      job,
    );
    const hooks = {
      onArrival: (reading: AnyReading): void => {
        context.checkReading(reading);
        this.#fastbootMode = reading.mode === 'fastbootd' ? 'fastbootd' : 'bootloader';
      },
      onUnaskedRestart: () => this.#writer.noteUnaskedRestart(),
      beforeRecovery: async (): Promise<void> => void (this.#writer.toRepeat && (await this.#inFastboot())),
    };
    this.#modes = new ModeChanger(context.phone, start, hooks, job);
  }

  /** Runs the steps, and leaves the phone in recovery. */
  async runIntoRecovery(steps: readonly Step[]): Promise<Reading> {
    await this.run(steps, 'recovery');
    return withReconnect(this.#context.phone, this.#job, () => this.#inRecovery());
  }

  /** `then` is where the phone is needed after the steps. */
  async run(steps: readonly Step[], then?: Destination): Promise<void> {
    for (const [at, { actions, optional, fallback }] of steps.entries()) {
      const later = steps.slice(at + 1).flatMap((step) => step.actions);
      const asks = fallback.find((action) => action.verb === 'ask');
      const mayFail = optional || fallback.length > 0;
      try {
        await this.#runAll(actions, later, {
          asks: asks && modeAfter(asks) && asks.name,
          mayFail,
          next: then,
        });
      } catch (error) {
        if (!hasCode(error, 'flash-failed') || !mayFail) throw error;
        this.#job.report.warn(sentences(optional && msg('An optional step was left out.'), error.messageMsg));
        if (!optional) await this.#runAll(fallback, later, { mayFail: false, next: then });
      }
    }
  }

  async #runAll(actions: readonly PhoneAction[], later: readonly PhoneAction[], step: Around): Promise<void> {
    const job = this.#job;
    for (const [at, action] of actions.entries()) {
      await job.pause.over(job.signal);
      this.#writer.report();
      const next = [...actions.slice(at + 1), ...later].map((one) => this.#placeFor(one)).find(Boolean);
      const around = { ...step, next: next ?? step.next };
      try {
        // Recovery gives up a package whose link breaks, so that step cannot be repeated.
        if (action.verb === 'sideload') await this.#sideload(action);
        else await withReconnect(this.#context.phone, job, () => this.#perform(action, around));
      } catch (cause) {
        if (!hasCode(cause, 'disconnected')) throw cause;
        const where = msg('The job stopped at the step "{step}".', { step: describeAction(action) });
        throw new SlipwayError('disconnected', sentences(cause.messageMsg, where), {
          cause,
          remedy: cause.remedyMsg,
        });
      }
    }
  }

  async #perform(action: Exclude<PhoneAction, SideloadAction>, around: Around): Promise<unknown> {
    const { phone, effectOf } = this.#context;
    const job = this.#job;
    switch (action.verb) {
      case 'reboot':
        return this.#reboot(action, around);
      case 'ask':
        return this.#ask(action, around);
      case 'wait':
      case 'unlock':
        return this.#inFastboot();
      case 'assert':
        return requireVariable(action, (await this.#inFastboot()).bootloader, job.signal);
      case 'assert-property': {
        const now = await this.#modes.look();
        if ('session' in now) return requireProperty(action, now.session, job.signal);
        return job.report.warn(uncheckedProperty(action));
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
      case 'boot':
        await this.#inFastboot();
        return this.#goTo('recovery', around.asks, { request: () => this.#write(action).then(() => true) });
      default:
        return this.#write(action);
    }
  }

  async #write(action: Write): Promise<void> {
    const reading = await this.#inFastboot();
    try {
      await this.#writer.write(action, reading);
    } catch (error) {
      if (!hasCode(error, 'locked-bootloader')) throw error;
      this.#modes.arrive(await this.#context.unlock(reading, error.messageMsg));
      await this.#write(action);
    }
  }

  async #reboot(action: Reboot, { asks, mayFail, next }: Around): Promise<unknown> {
    // Where a plain reboot leads is not known, so the recipe's next step says what to wait for.
    const asked = asks === undefined ? undefined : modeAfter({ verb: 'ask', name: asks });
    const mode = action.into ?? asked ?? (next === 'sideload' ? undefined : next) ?? 'recovery';
    if (action.by === 'adb') return this.#goTo(mode, asks);
    const now = await this.#modes.look();
    if (now.mode === mode && mode !== 'bootloader') return this.#goTo(mode, asks);
    if (!('bootloader' in now && this.#checkedBootloader)) await this.#inFastboot();
    const request = async (from: AnyReading): Promise<boolean> => {
      if ('session' in from) return this.#modes.requestRestart(from, mode);
      try {
        await from.bootloader.run({ verb: 'reboot', into: action.into }, this.#job.signal);
        return true;
      } catch (error) {
        if (!(error instanceof Refused)) throw error;
        const { messageMsg } = failureOf(action, error, true);
        if (mayFail) throw new SlipwayError('flash-failed', messageMsg);
        this.#job.report.warn(messageMsg);
        return false;
      }
    };
    // A maker's recovery has no adb until a person lets it take a package.
    if (mode === 'recovery' && next === 'sideload') return request(await this.#inFastboot());
    return this.#goTo(mode, asks, { request, always: true });
  }

  async #ask(action: Extract<PhoneAction, { verb: 'ask' }>, { next }: Around): Promise<unknown> {
    const { phone, userActions } = this.#context;
    const job = this.#job;
    const [mode, note] = [modeAfter(action), userActions.get(action.name)];
    if (mode) return this.#goTo(mode, action.name, { request: () => Promise.resolve(false) });
    if (!note) return;
    if (next === undefined || next === this.#modes.mode) return awaitPerson(phone, job, note);
    if (next === 'sideload')
      return awaitPerson(phone, job, note, { mode: next, find: () => this.#findSideload() });
    return awaitPerson(phone, job, note, { mode: next, find: findIn(phone, job, next) });
  }

  async #sideload(action: SideloadAction): Promise<void> {
    const { phone, userActions } = this.#context;
    const wait = { mode: 'sideload', prompt: promptFor(userActions, 'sideload') } as const;
    const recovery = await awaitPhone(phone, this.#job, wait, () => this.#findSideload());
    this.#usedSideload = recovery.connection;
    await this.#writer.sideload(action, recovery, never());
  }

  #findSideload(): Attachment | undefined {
    const found = this.#context.phone.findSideload();
    return found?.connection === this.#usedSideload ? undefined : found;
  }

  /** `asks` names the user action whose words call a person. */
  #goTo(mode: InstallMode, asks?: string, trip: Omit<Trip, 'prompt'> = {}): Promise<AnyReading> {
    return this.#modes.goTo(mode, { ...trip, prompt: promptFor(this.#context.userActions, mode, asks) });
  }

  async #inRecovery(): Promise<Reading> {
    const reading = await this.#goTo('recovery');
    return 'session' in reading ? reading : this.#inRecovery();
  }

  /** The phone in the mode for its writes: unlocked, with its earlier writes in place, and with no failure in sight. */
  async #inFastboot(): Promise<BootloaderReading> {
    const reading = await this.#goTo(this.#fastbootMode);
    if (!('bootloader' in reading)) return this.#inFastboot();
    if (!this.#checkedBootloader && reading.mode === 'bootloader')
      await this.#context.checkBootloader(reading.bootloader);
    this.#checkedBootloader = true;
    const { toRepeat } = this.#writer;
    if (reading.locked) this.#modes.arrive(await this.#context.unlock(reading, SAYS_LOCKED));
    else if (toRepeat) await this.#writer.write(toRepeat, reading);
    else return reading;
    return this.#inFastboot();
  }

  #placeFor(action: PhoneAction): Destination | undefined {
    if (needsFastboot(action)) return this.#fastbootMode;
    if (action.verb === 'sideload') return 'sideload';
    return action.verb === 'shell' || action.verb === 'format-in-recovery' ? 'recovery' : modeAfter(action);
  }
}
