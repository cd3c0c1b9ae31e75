import { hasCode, remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { hasCommands, rollBack } from '../ota/roll-back.ts';
import type { Phone } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import { msg, sentences } from '../text/message.ts';

const SEND_BACK_MS = 5000;

/** A phone that was written to stays where it is, since a new run can mend it there. One that was not goes back to its system. */
export async function rollBackInstall(phone: Phone, cause: unknown, job: JobContext): Promise<unknown> {
  const { staged, wipes, leftSystem } = job.known.inJob ?? {};
  const leftNewSystem = leftSystem !== undefined && job.record.system === 'new';
  const error =
    staged || wipes || leftNewSystem || hasCommands(job) ? await rollBack(phone, cause, job) : cause;
  if (hasCommands(job)) return error;
  // On a line, a phone with no serial of its own would come back as a new one, again and again.
  const isKnownAgain = phone.hasOwnSerial || job.options.batch === undefined;
  if (job.known.inJob?.leftSystem && job.record.system === 'old' && isKnownAgain) await sendBack(phone, job);
  if (job.record.system !== 'unknown' || !hasCode(error, 'cancelled', 'disconnected')) return error;
  const code = error.code === 'cancelled' ? 'cancelled' : 'disconnected';
  return new SlipwayError(
    code,
    sentences(error.messageMsg, msg('The phone has only a part of its new system, and may not start.')),
    {
      cause: error,
      remedy: remedyFor(code, 'halfInstalled'),
    },
  );
}

async function sendBack(phone: Phone, { report }: JobContext): Promise<void> {
  const signal = AbortSignal.timeout(SEND_BACK_MS);
  using _restart = phone.expectRestart();
  try {
    const reading = await phone.readAnyMode(signal);
    if ('bootloader' in reading) await reading.bootloader.run({ verb: 'reboot' }, signal);
    else if (
      reading.mode === 'recovery' &&
      reading.upgrader.pending === undefined &&
      !isAtWork(reading.upgrader)
    )
      await reading.session.reboot('booted', signal);
  } catch {
    report.warn(
      msg(
        'Nothing was written, but the phone could not be sent back to its system. Restart it with its keys.',
      ),
    );
  }
}
