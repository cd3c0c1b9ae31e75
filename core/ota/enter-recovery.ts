import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { HOLD_KEYS, OTHER_PHONE, RECOVERY_NOT_SEEN } from '../job/prompts.ts';
import { isLinkFailure } from '../job/reconnect.ts';
import { SamePhoneQuestion } from '../job/which-phone.ts';
import { standingOf } from '../ledger/known/known.ts';
import { wipes } from '../order/order.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { modeOf } from '../phone/transport.ts';
import { msg } from '../text/message.ts';
import { removeCommandFile } from './roll-back.ts';

/** The phone was away for as long as recovery takes to start, was never seen there, and runs its system again. */
export class RecoveryWithoutAdb extends SlipwayError {
  constructor() {
    super('data-unusable', msg('Slipway cannot reach this phone in recovery mode.'), {
      remedy: remedyFor('data-unusable', 'noAdb'),
    });
  }
}

/**
 * Takes a booted phone into recovery with nothing to do there. A recovery with no adb then waits in its menu.
 * With `mayLackAdb` a person gets the time to restart it from there, which throws `RecoveryWithoutAdb`.
 */
export async function enterRecovery(
  phone: Phone,
  booted: Reading,
  job: JobContext,
  { mayLackAdb = false } = {},
): Promise<void> {
  const { report, signal, stores, timings } = job;
  const awayMs = Math.max(
    timings.recoveryMs,
    mayLackAdb ? stores.settings.value('recovery_timeout') * 1000 : 0,
  );
  await removeCommandFile(booted, [], job);
  refuseHiddenWipe(job);
  using _restart = phone.expectRestart();
  using question = new SamePhoneQuestion(phone, job);
  report.enter('rebooting');
  await job.learn({ type: 'left-system', installed: booted.installed });
  await booted.session.reboot('recovery', signal);
  const started = performance.now();
  for (
    let bootedAt = started;
    performance.now() - started < timings.personMs && performance.now() - bootedAt < awayMs;
  ) {
    const wasUnseen = report.attention === RECOVERY_NOT_SEEN;
    if (await showsInRecovery(phone, job)) return report.ask(undefined);
    const stuck = modeOf(phone.attachment) === 'booted';
    if (stuck && wasUnseen && mayLackAdb) {
      report.ask(undefined);
      await job.learn({ type: 'sent-back' });
      throw new RecoveryWithoutAdb();
    }
    if (stuck) bootedAt = performance.now();
    const isUnseen = mayLackAdb && performance.now() - bootedAt > timings.unseenMs - timings.promptMs;
    const whileAway = phone.replaced ? OTHER_PHONE : isUnseen ? RECOVERY_NOT_SEEN : undefined;
    report.ask(question.update() ?? (stuck ? HOLD_KEYS : whileAway));
  }
  throw new SlipwayError(
    'outcome-unknown',
    msg('The phone was asked to start recovery, but never showed up in it.'),
    {
      remedy: remedyFor('outcome-unknown', 'noRecovery'),
    },
  );
}

/** For a job that is about to start recovery, which would run any wipe that waits. */
export function refuseHiddenWipe({ known, order }: JobContext): void {
  if (!standingOf(known).wipeIsSet || wipes(order)) return;
  throw new SlipwayError(
    'cache-unusable',
    msg('An earlier wipe may still wait on this phone, where adb cannot see or remove it.'),
    { remedy: remedyFor('cache-unusable', 'hiddenWipe') },
  );
}

async function showsInRecovery(phone: Phone, { signal, timings }: JobContext): Promise<boolean> {
  try {
    return (
      (await phone.waitFor('recovery', signal, phone.doubted ? timings.pollMs : timings.promptMs)) &&
      (await phone.probe(signal)).session.mode === 'recovery'
    );
  } catch (error) {
    if (!isLinkFailure(error)) throw error;
    await sleep(timings.pollMs, signal);
    return false;
  }
}
