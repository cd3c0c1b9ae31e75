import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { ALLOW_COMPUTER, type Attention } from '../job/prompts.ts';
import { isLinkFailure } from '../job/reconnect.ts';
import { Refused } from '../phone/bootloader.ts';
import type { BootloaderReading, Phone, Reading } from '../phone/phone.ts';
import { canBeRead } from '../phone/transport.ts';
import { msg } from '../text/message.ts';
import { worded } from '../text/worded.ts';

const MAX_REQUESTS = 2;

const NOT_STARTED: Attention = worded({
  title: msg('Look at the phone'),
  instruction: msg(
    'The phone was restarted, and Slipway does not see it yet. If it has started, unlock its screen, and check developer mode and the cable.',
  ),
});

/**
 * Sends a phone from its bootloader or recovery to its system, and watches it for `watchMs`. Gives the reading
 * where it comes back with adb, and throws where it falls back into its bootloader.
 */
export async function startSystem(
  phone: Phone,
  watchMs: number,
  job: JobContext,
): Promise<Reading | undefined> {
  const { report, signal } = job;
  using _restart = phone.expectRestart(watchMs);
  report.enter('confirming');
  for (let requests = 0; requests < MAX_REQUESTS; requests++) {
    const from = await tryReading(phone, signal);
    if (from?.mode === 'booted') return from;
    if (!from || !(await requestStart(from, job))) break;
    const found = await watchStart(phone, from.connection, watchMs, job);
    if (!found || 'session' in found) return found;
  }
  // A request may have been lost, so only a phone that is back after the second has fallen back.
  const now = await tryReading(phone, signal);
  if (now && 'bootloader' in now) {
    throw new SlipwayError(
      'does-not-start',
      msg('The phone shows its bootloader, and does not start its system.'),
      {
        remedy: remedyFor('does-not-start', 'inBootloader'),
      },
    );
  }
  return void report.warn(msg('Slipway could not restart the phone. Start it with its keys.'));
}

async function requestStart(
  from: Reading | BootloaderReading,
  { report, signal }: JobContext,
): Promise<boolean> {
  try {
    await ('session' in from
      ? from.session.reboot('booted', signal)
      : from.bootloader.run({ verb: 'reboot' }, signal));
    return true;
  } catch (error) {
    if (error instanceof Refused)
      report.warn(
        msg('The phone refused to restart. The bootloader says: {words}', { words: error.message }),
      );
    else if (!isLinkFailure(error)) throw error;
    return !(error instanceof Refused);
  }
}

/** The phone on any new connection or, where it has not left by half of `promptMs`, on its old one. */
export function watchStart(
  phone: Phone,
  askedOn: string,
  watchMs: number,
  job: JobContext,
): Promise<Reading | BootloaderReading | undefined> {
  return watch(phone, askedOn, watchMs, job).finally(() => job.report.ask(undefined));
}

async function watch(
  phone: Phone,
  askedOn: string,
  watchMs: number,
  job: JobContext,
): Promise<Reading | BootloaderReading | undefined> {
  const { phones, report, signal, timings } = job;
  for (const since = performance.now(); performance.now() - since < watchMs;) {
    const { attachment } = phone;
    const isLeaving = attachment?.connection === askedOn && performance.now() - since < timings.promptMs / 2;
    const found = canBeRead(attachment) && !isLeaving ? await tryReading(phone, signal) : undefined;
    if (found) return found;
    const isLate = performance.now() - since > timings.unseenMs;
    report.ask(attachment?.state === 'unauthorized' ? ALLOW_COMPUTER : isLate ? NOT_STARTED : undefined);
    await phones.changed.until(
      () => phone.attachment?.connection !== attachment?.connection,
      signal,
      timings.pollMs,
    );
  }
  return undefined;
}

export function tryReading(
  phone: Phone,
  signal: AbortSignal,
): Promise<Reading | BootloaderReading | undefined> {
  return phone.readAnyMode(signal).catch((error: unknown) => {
    if (isLinkFailure(error)) return undefined;
    throw error;
  });
}
