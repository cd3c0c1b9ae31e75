import type { Phone } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import type { JobContext } from './context.ts';
import type { Attention } from './prompts.ts';

interface Asked {
  readonly connection: string;
  readonly attention: Attention;
  readonly wasPaused: boolean;
}

/** While a job waits for its phone, asks a person about one that may be that phone. Resuming the job is the answer yes. */
export class SamePhoneQuestion implements Disposable {
  readonly #phone: Phone;
  readonly #job: JobContext;
  #asked: Asked | undefined;

  constructor(phone: Phone, job: JobContext) {
    this.#phone = phone;
    this.#job = job;
  }

  /** Takes any answer, and gives the question that is open now. Call it at each look for the phone. */
  update(): Attention | undefined {
    const { pause, report } = this.#job;
    const { doubted, serial } = this.#phone;
    // An answer holds only for the phone that the question was about.
    if (this.#asked?.connection !== doubted?.connection) this[Symbol.dispose]();
    if (!doubted) return undefined;
    const values = { serial, other: doubted.serial, port: doubted.port ?? '' };
    if (!this.#asked) {
      const instruction = msg(
        'A phone with the serial {other} is now on port {port}, and Slipway cannot tell whether it is {serial}. Look at the phone. If it is another one, unplug it and plug in the first phone. Resume only if it is the same phone.',
        values,
      );
      const attention = {
        ...worded({ title: msg('Is this the same phone?'), instruction }),
        needsResume: true,
      };
      this.#asked = { connection: doubted.connection, attention, wasPaused: pause.on };
      pause.set(true);
    } else if (!pause.on) {
      this.#phone.confirm(doubted.connection);
      this.#asked = undefined;
      report.warn(msg('A person confirmed that {other} on port {port} is the phone {serial}.', values));
    }
    return this.#asked?.attention;
  }

  [Symbol.dispose](): void {
    if (this.#asked && !this.#asked.wasPaused) this.#job.pause.set(false);
    this.#asked = undefined;
  }
}
