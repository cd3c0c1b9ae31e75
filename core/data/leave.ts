import { SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { RESTART_BY_HAND, SWITCH_OFF_BY_HAND } from '../job/prompts.ts';
import { modeOf } from '../phone/transport.ts';
import { msg } from '../text/message.ts';
import type { OpenData } from './open.ts';

/** Starts the phone's system, or switches it off. It returns once the phone has left recovery. */
export async function leaveRecovery(data: OpenData, to: 'system' | 'off', job: JobContext): Promise<void> {
  const { phone } = data;
  const { phones, report, signal, timings } = job;
  await job.pause.over(signal);
  using _restart = phone.expectRestart();
  await data.inRecovery(async ({ session }) => {
    report.enter('rebooting');
    await session.data.unmount(signal);
    await (to === 'off' ? session.powerOff(signal) : session.reboot('booted', signal));
  });
  await job.learn({ type: 'sent-back' });

  const hasLeft = (): boolean => modeOf(phone.attachment) !== 'recovery';
  if (await phones.changed.until(hasLeft, signal, timings.promptMs)) return;
  report.ask(to === 'off' ? SWITCH_OFF_BY_HAND : RESTART_BY_HAND);
  const left = await phones.changed.until(hasLeft, signal, timings.personMs);
  report.ask(undefined);
  if (!left) throw new SlipwayError('stays-in-recovery', msg('The phone did not leave recovery mode.'));
}
