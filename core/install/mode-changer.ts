import type { JobContext } from '../job/context.ts';
import type { Attention } from '../job/prompts.ts';
import { Refused } from '../phone/bootloader.ts';
import type { Phone } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import type { InstallMode } from './actions.ts';
import { type AnyReading, awaitPhone, findMove, neverShowed } from './modes.ts';
import { MODE_NAMES } from './prompts.ts';

/** Asks the phone to restart, and gives false where it cannot be asked from the mode that it is in. */
export type Request = (now: AnyReading) => Promise<boolean>;

export interface Trip {
  readonly prompt: Attention;
  /** Default: the usual restart. */
  readonly request?: Request;
  /** The request is sent even where the phone is in that mode already. */
  readonly always?: boolean;
}

interface Hooks {
  /** Sees each reading in a mode that was wanted. What it throws ends the trip. */
  readonly onArrival: (reading: AnyReading) => void;
  /** The phone has restarted by itself, or may have. */
  readonly onUnaskedRestart: () => void;
  /** Runs before each try to reach recovery, and may take the phone elsewhere first. */
  readonly beforeRecovery: () => Promise<void>;
}

/** A request may be lost with the cable, and the way from Android to fastbootd takes two. */
const MAX_REQUESTS = { bootloader: 2, recovery: 2, fastbootd: 3 };
const MAX_DETOURS = 20;

/** Takes one phone from mode to mode: by a request where it can, and else with a person's help. */
export class ModeChanger {
  readonly #phone: Phone;
  readonly #job: JobContext;
  readonly #hooks: Hooks;
  #reading: AnyReading;

  constructor(phone: Phone, start: AnyReading, hooks: Hooks, job: JobContext) {
    this.#phone = phone;
    this.#job = job;
    this.#hooks = hooks;
    this.#reading = start;
  }

  /** The mode of the connection on which it was last read, while that lasts. */
  get mode(): AnyReading['mode'] | undefined {
    return this.#reading.connection === this.#phone.attachment?.connection ? this.#reading.mode : undefined;
  }

  async look(): Promise<AnyReading> {
    return this.mode ? this.#reading : this.#takeUnasked(await this.#phone.readAnyMode(this.#job.signal));
  }

  /** For a reading that ended a wait of somebody else's. */
  arrive(reading: AnyReading): AnyReading {
    this.#hooks.onArrival(reading);
    return (this.#reading = reading);
  }

  async goTo(mode: InstallMode, { prompt, request, always }: Trip): Promise<AnyReading> {
    const [phone, job] = [this.#phone, this.#job];
    using _restart = phone.expectRestart(job.timings.unseenMs);
    let now = await this.look();
    if (now.mode === mode && !always) return this.arrive(now);
    for (let detours = 0, requests = 0; detours < MAX_DETOURS; detours++) {
      if (mode === 'recovery') await this.#hooks.beforeRecovery();
      now = await this.look();
      const mayAsk = requests++ < MAX_REQUESTS[mode];
      const isAsked = mayAsk && (await (request ? request(now) : this.requestRestart(now, mode)));
      const found = await this.#awaitMove(now, {
        mode,
        prompt,
        isAsked,
        repeats: requests < MAX_REQUESTS[mode],
      });
      if (found === 'stayed') continue;
      if (found.mode === mode) return this.arrive(found);
      // An old bootloader takes `reboot recovery` for `reboot`, and would do so again.
      if (!isAsked || ('bootloader' in now && found.mode === 'booted' && mode === 'recovery'))
        requests = Infinity;
      this.#takeUnasked(found);
    }
    throw neverShowed(phone, mode);
  }

  /** Only a recipe sends `reboot recovery` to a bootloader, since an old one would start Android. */
  async requestRestart(now: AnyReading, mode: InstallMode): Promise<boolean> {
    const { signal, report } = this.#job;
    if ('session' in now) {
      if (now.mode === 'booted') await this.#job.learn({ type: 'left-system', installed: now.installed });
      await now.session.reboot(mode === 'fastbootd' ? 'bootloader' : mode, signal);
      return true;
    }
    try {
      if (mode !== 'recovery') await now.bootloader.run({ verb: 'reboot', into: mode }, signal);
      return mode !== 'recovery';
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      const values = { mode: MODE_NAMES[mode], words: error.message };
      report.warn(msg('The phone refused to restart in {mode}. The bootloader says: {words}', values));
      return false;
    }
  }

  #awaitMove(
    { connection }: AnyReading,
    {
      mode,
      prompt,
      isAsked,
      repeats,
    }: { mode: InstallMode; prompt: Attention; isAsked: boolean; repeats: boolean },
  ): Promise<AnyReading | 'stayed'> {
    const [phone, job] = [this.#phone, this.#job];
    const find = findMove(phone, job, mode, connection);
    const wait = { mode, prompt, askedOn: isAsked ? connection : undefined };
    return awaitPhone(phone, job, wait, async (stayedMs) => {
      const isLost = repeats && (stayedMs ?? 0) > job.timings.promptMs / 2;
      return (await find(stayedMs)) ?? (isLost ? 'stayed' : undefined);
    });
  }

  /** A bootloader on a new connection may have come by way of Android, which has no adb after a wipe. */
  #takeUnasked(reading: AnyReading): AnyReading {
    if (reading.mode !== 'recovery') this.#hooks.onUnaskedRestart();
    return (this.#reading = reading);
  }
}
