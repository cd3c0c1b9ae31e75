import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { HOLD_KEYS, OTHER_PHONE } from '../job/prompts.ts';
import { isLinkFailure } from '../job/reconnect.ts';
import { standingOf } from '../ledger/known/known.ts';
import { wipes } from '../order/order.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { modeOf } from '../phone/transport.ts';
import { msg } from '../text/message.ts';
import { removeCommandFile } from './roll-back.ts';

/** Takes a booted phone into recovery with nothing to do there. */
export async function enterRecovery(phone: Phone, booted: Reading, job: JobContext): Promise<void> {
  const { report, signal, timings } = job;
  await removeCommandFile(booted, [], job);
  refuseHiddenWipe(job);
  using _restart = phone.expectRestart();
  report.enter('rebooting');
  await job.learn({ type: 'left-system', installed: booted.installed });
  await booted.session.reboot('recovery', signal);
  const started = performance.now();
  for (
    let bootedAt = started;
    performance.now() - started < timings.personMs && performance.now() - bootedAt < timings.recoveryMs;
  ) {
    if (await showsInRecovery(phone, job)) return report.ask(undefined);
    const stuck = modeOf(phone.attachment) === 'booted';
    if (stuck) bootedAt = performance.now();
    report.ask(stuck ? HOLD_KEYS : phone.replaced ? OTHER_PHONE : undefined);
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
      (await phone.waitFor('recovery', signal, timings.promptMs)) &&
      (await phone.probe(signal)).session.mode === 'recovery'
    );
  } catch (error) {
    if (!isLinkFailure(error)) throw error;
    await sleep(timings.pollMs, signal);
    return false;
  }
}
