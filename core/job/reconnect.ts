import { sleep } from '../async/wait.ts';
import { hasCode, remedyFor, SlipwayError } from '../errors.ts';
import { usesBootloader } from '../order/kinds.ts';
import type { Phone } from '../phone/phone.ts';
import type { Message } from '../text/message.ts';
import type { JobContext } from './context.ts';
import { ALLOW_COMPUTER, OTHER_PHONE, PLUG_IN, UNLOCK_SCREEN } from './prompts.ts';
import { SamePhoneQuestion } from './which-phone.ts';

const MAX_STALLS = 2;
const MAX_REPLUGS = 20;

/** A run of recovery has ended with adb off, so waiting for the phone is of no use. */
export class AdbIsOff extends SlipwayError {
  constructor(message: Message) {
    super('disconnected', message, {
      remedy: remedyFor('disconnected', 'adbOff'),
    });
  }
}

export function isLinkFailure(error: unknown): boolean {
  return (
    !(error instanceof AdbIsOff) &&
    hasCode(error, 'disconnected', 'unauthorized', 'no-permissions', 'screen-locked')
  );
}

/** Runs `work`, and runs it again whenever the link broke and the same phone is back. */
export async function withReconnect<T>(phone: Phone, job: JobContext, work: () => Promise<T>): Promise<T> {
  const { timings, signal, report } = job;
  for (let stalls = 0, replugs = 0; ;) {
    const before = phone.attachment?.connection;
    try {
      return await work();
    } catch (error) {
      if (!isLinkFailure(error)) throw error;
      // adb reports a phone's going a moment after its sockets close.
      await sleep(timings.pollMs, signal);
      const stalled = before !== undefined && phone.attachment?.connection === before;
      if (stalled ? ++stalls > MAX_STALLS : ++replugs > MAX_REPLUGS) throw error;
      report.enter('checking');
      await awaitReturn(phone, job);
    }
  }
}

/** Waits until the phone answers again. Throws where it stays away. */
async function awaitReturn(phone: Phone, job: JobContext): Promise<void> {
  const { order, timings, signal, report } = job;
  // A bootloader with no serial of its own has nothing else to be known by.
  using question = usesBootloader(order) ? new SamePhoneQuestion(phone, job) : undefined;
  for (const since = performance.now(); ; await sleep(timings.pollMs, signal)) {
    try {
      await (usesBootloader(order) ? phone.readAnyMode(signal) : phone.probe(signal));
      return report.ask(undefined);
    } catch (error) {
      const waitedMs = performance.now() - since;
      if (!isLinkFailure(error) || waitedMs > timings.attachMs + timings.reconnectMs) throw error;
      if (waitedMs < timings.attachMs) continue;
      if (hasCode(error, 'screen-locked')) report.ask(UNLOCK_SCREEN);
      else if (hasCode(error, 'unauthorized')) report.ask(ALLOW_COMPUTER);
      else report.ask(question?.update() ?? (phone.replaced ? OTHER_PHONE : PLUG_IN));
    }
  }
}
