import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { Outcome } from '../ledger/record.ts';
import type { DataChanges } from '../order/flags.ts';
import type { StagingOptions } from '../order/order.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import type { InstallPass } from '../plan/install-plan.ts';
import { readLocalTarballs, swapIn } from '../plan/local-tarballs.ts';
import { leadsTo, type Offer } from '../plan/offer.ts';
import { nameOfBuild } from '../plan/releases.ts';
import { textOf, warningsOf } from '../text/worded.ts';
import type { Planner } from './planner.ts';
import { type Preflight, preflight } from './preflight.ts';

/** What a job wants recovery's upgrader to do. */
export interface RecoveryWork {
  readonly order: StagingOptions;
  /** Absent where only the data changes. */
  readonly planner?: Planner;
  readonly changes: DataChanges;
  /** What a finished run makes of the job. Default: `updated` or, with no image, `reset`. */
  readonly outcome?: Outcome;
  /** The job has steps after the run, so a finished run does not finish the job. */
  readonly hasLaterSteps?: boolean;
  /** The system that it installs starts with adb off, even though the command file has no wipe. */
  readonly startsWithoutAdb?: boolean;
  /** What the job's earlier work on the data has made of adb. It outweighs `startsWithoutAdb`. */
  readonly adbAfter?: Expectation['adbAfter'];
}

/** A phone that has passed its checks, with what its next reboot is to do. */
export interface Ready extends Omit<Preflight, 'plan'> {
  readonly work: RecoveryWork;
  readonly reading: Reading;
  /** Absent where only the data changes. */
  readonly pass?: InstallPass;
  readonly changes: DataChanges;
  /** The channel that the images name. */
  readonly channel?: string;
  /** The order needs more reboots after this one. */
  readonly more: boolean;
}

/** Runs the preflight for a job, and throws where a check fails. */
export async function checkReady(
  phone: Phone,
  reading: Reading,
  { work, offer }: { readonly work: RecoveryWork; readonly offer?: Offer },
  job: JobContext,
): Promise<Ready> {
  const { report, signal } = job;
  const { order, planner, changes } = work;
  const local =
    offer && planner && (await readLocalTarballs(job, planner.order, offer.deviceIndex.chain, signal));
  const request = { order, changes, offer, local, missing: planner?.server.missing, cacheId: phone.cacheId };
  const { plan, ...found } = await preflight(job, reading, request, signal);
  if (found.stagingDir.cacheId) phone.noteCacheId(found.stagingDir.cacheId);
  job.noteChecks(found.checks);
  enforce(...found.checks);

  // In recovery the checks are made again, and may come out better.
  if (!found.needsRecovery) {
    for (const check of found.checks) if (check.status === 'warn') report.warn(textOf(check, 'detail'));
    for (const warning of plan ? warningsOf(plan) : []) report.warn(warning);
  }
  if (plan) job.note({ target: plan.plan.target, targetName: nameOfBuild(plan.images, plan.plan.target) });
  const [pass, ...later] = plan?.passes ?? [];
  return {
    ...found,
    work,
    reading,
    pass: pass && local ? swapIn(pass, local) : pass,
    // A wipe turns adb off, so it waits for the last reboot.
    changes: later.length === 0 ? changes : {},
    channel: offer && leadsTo(offer.deviceIndex),
    more: later.length > 0,
  };
}
