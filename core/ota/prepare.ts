import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import { HOLD_KEYS, OTHER_PHONE } from '../job/prompts.ts';
import { isLinkFailure } from '../job/reconnect.ts';
import type { DataChanges } from '../order/flags.ts';
import { dataChangesOf, wipes } from '../order/order.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { modeOf } from '../phone/transport.ts';
import type { InstallPass } from '../plan/install-plan.ts';
import { readLocalTarballs, swapIn } from '../plan/local-tarballs.ts';
import { leadsTo, type Offer } from '../plan/offer.ts';
import { nameOfBuild } from '../plan/releases.ts';
import { type Preflight, preflight } from './preflight.ts';
import { removeCommandFile } from './roll-back.ts';

/** A phone that has passed its checks, in the mode that it will be staged from, with what its next reboot is to do. */
export interface Ready extends Pick<Preflight, 'checks' | 'stagingDir' | 'capacity' | 'trust'> {
  readonly reading: Reading;
  /** Absent where only the data changes. */
  readonly pass?: InstallPass;
  readonly changes: DataChanges;
  /** The channel that the images name. */
  readonly channel?: string;
  /** The order needs more reboots after this one. */
  readonly more: boolean;
}

/** Runs the preflight for a job. Where the system will not do, it takes the phone into recovery, to be read again. */
export async function prepare(
  phone: Phone,
  reading: Reading,
  offer: Offer | undefined,
  job: JobContext,
): Promise<Ready | undefined> {
  const { order, report, signal } = job;
  const local =
    offer && order.kind === 'update'
      ? await readLocalTarballs(job, order, offer.deviceIndex.chain, signal)
      : undefined;
  const request = { order, offer, local, missing: job.state.missing, cacheId: phone.cacheId };
  const { plan, needsRecovery, ...found } = await preflight(job, reading, request, signal);
  if (found.stagingDir.cacheId) phone.noteCacheId(found.stagingDir.cacheId);
  job.noteChecks(found.checks);
  enforce(...found.checks);
  if (needsRecovery) return enterRecovery(phone, reading, job).then(() => undefined);

  for (const { status, detail } of found.checks) if (status === 'warn') report.warn(detail);
  for (const warning of plan?.warnings ?? []) report.warn(warning);
  if (plan) job.note({ target: plan.plan.target, targetName: nameOfBuild(plan.images, plan.plan.target) });
  const [pass, ...later] = plan?.passes ?? [];
  return {
    ...found,
    reading,
    pass: pass && local ? swapIn(pass, local) : pass,
    // A wipe turns adb off, so it waits for the last reboot.
    changes: later.length === 0 ? dataChangesOf(order) : {},
    channel: offer && leadsTo(offer.deviceIndex),
    more: later.length > 0,
  };
}

/** Takes a booted phone into recovery with nothing to do there. */
async function enterRecovery(phone: Phone, booted: Reading, job: JobContext): Promise<void> {
  const { report, signal, timings } = job;
  await removeCommandFile(phone, booted, [], job);
  refuseHiddenWipe(job);
  using _restart = phone.expectRestart();
  report.enter('rebooting');
  job.noteState({ leftSystem: booted.installed });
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
    'The phone was asked to start recovery, but never showed up in it.',
    {
      remedy: remedyFor('outcome-unknown', 'noRecovery'),
    },
  );
}

/** For a job that is about to start recovery, which would run any wipe that waits. */
export function refuseHiddenWipe({ record, order }: JobContext): void {
  if (record.data !== 'unknown' || wipes(order)) return;
  throw new SlipwayError(
    'cache-unusable',
    'An earlier wipe may still wait on this phone, where adb cannot see or remove it.',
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
