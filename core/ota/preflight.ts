import { basename } from 'node:path';
import { abortable } from '../async/wait.ts';
import { hasCode } from '../errors.ts';
import { type Check, check, failedCheck } from '../job/check.ts';
import type { Services } from '../job/context.ts';
import type { DataChanges } from '../order/flags.ts';
import type { StagingOptions } from '../order/order.ts';
import type { Reading } from '../phone/phone.ts';
import type { StagingDirInfo } from '../phone/session.ts';
import { type InstallPlan, planInstall } from '../plan/install-plan.ts';
import { effectOf, type LocalTarballs } from '../plan/local-tarballs.ts';
import { leadsTo, type Offer } from '../plan/offer.ts';
import { spaceFor } from '../plan/space.ts';
import type { MissingFile } from '../repository/source.ts';
import { type Message, msg, sentences, size } from '../text/message.ts';
import {
  checkCache,
  checkFlags,
  checkPhone,
  checkSignatures,
  checkTrust,
  readPhoneRoot,
  type Trust,
} from './checks.ts';
import { swapBytes } from './halium.ts';
import { capacityOf } from './staged-files.ts';

export interface PreflightRequest {
  readonly order: StagingOptions;
  readonly changes?: DataChanges;
  /** Absent where no image is to be applied. */
  readonly offer?: Offer;
  readonly local?: LocalTarballs;
  readonly missing?: readonly MissingFile[];
  /** A job gives the id for the phone's cache, which is then mounted and written to. Without it, nothing changes. */
  readonly cacheId?: string;
}

export interface Preflight {
  readonly checks: readonly Check[];
  /** The phone is booted, and can be staged only from its recovery. */
  readonly needsRecovery: boolean;
  readonly stagingDir: StagingDirInfo;
  /** What the staging folder can take, beside what recovery itself needs there. */
  readonly capacity: number;
  readonly trust?: Trust;
  /** Absent where there is no offer, or no path fits. */
  readonly plan?: InstallPlan;
}

/** Every check that can be made before a download. A job, `plan` and `doctor` all make the same. */
export async function preflight(
  { stores }: Services,
  reading: Reading,
  request: PreflightRequest,
  signal: AbortSignal,
): Promise<Preflight> {
  const { order, offer, cacheId } = request;
  const booted = reading.mode === 'booted';
  const leavesSystem = booted && order.fromRecovery === true;
  const mayWrite =
    cacheId !== undefined &&
    !leavesSystem &&
    checkPhone(stores, reading, order).every(({ problem }) => !problem);
  const [trust, stagingDir] = await Promise.all([
    offer && !leavesSystem ? trustOf(reading, offer, request, signal) : undefined,
    mayWrite ? reading.stagingDir.prepare(cacheId, signal) : reading.stagingDir.inspect(signal),
  ]);
  const onlyRecoveryKnows = trust !== undefined && checkTrust(reading, trust).status === 'warn';
  const needsRecovery = booted && (leavesSystem || onlyRecoveryKnows || stagingDir.condition !== 'usable');
  const capacity =
    needsRecovery || stagingDir.condition !== 'usable'
      ? Infinity
      : capacityOf(stagingDir) - swapBytes(reading.sdk);
  const { plan, check: space } = await abortable(
    checkSpace(request, capacity, swapBytes(reading.sdk)),
    signal,
  );
  const skipsVerification = order.acceptUnverified && (booted || reading.skipsVerification);
  const checks = [
    ...checkPhone(stores, reading, order, trust),
    checkCache(reading, stagingDir, mayWrite),
    space,
    ...(plan && !skipsVerification ? [await checkSignatures(plan.passes)] : []),
    ...checkFlags(
      request.changes ?? {},
      reading.sdk,
      offer ? leadsTo(offer.deviceIndex) : reading.installed.channel,
    ),
  ];
  return { checks, needsRecovery, stagingDir, capacity, trust, plan };
}

async function trustOf(
  { session }: Reading,
  { deviceIndex: { chain } }: Offer,
  { order, local }: PreflightRequest,
  signal: AbortSignal,
): Promise<Trust> {
  return {
    chain,
    phoneRoot: await readPhoneRoot(await session.rootKeyring(signal), chain),
    unsigned: (local ?? []).flatMap(({ path, parsed }) => (parsed ? [] : [basename(path)])),
    acceptUnverified: order.acceptUnverified,
  };
}

async function checkSpace(
  { offer, local, missing }: PreflightRequest,
  capacity: number,
  swap: number,
): Promise<{ plan?: InstallPlan; check: Check }> {
  const name = msg('Space');
  const beside =
    swap > 0 && msg('An older recovery takes {swap} of the cache for itself.', { swap: size(swap) });
  const noSpace = (detail: Message): { check: Check } => ({
    check: failedCheck(name, 'no-space', sentences(detail, beside)),
  });
  if (!offer && capacity < 0)
    return noSpace(msg("The phone's cache has too little room for recovery to run."));
  const { addedBytes } = effectOf(local ?? [], offer?.path.plan.images ?? []);
  let plan: InstallPlan | undefined;
  try {
    plan = offer && (await planInstall(offer, { capacity: capacity - addedBytes, missing }));
  } catch (error) {
    if (hasCode(error, 'no-space')) return noSpace(error.messageMsg);
    throw error;
  }
  if (capacity === Infinity)
    return {
      plan,
      check: check(name, 'unknown', msg("The cache's free space cannot be read in this mode.")),
    };
  const passes = plan?.passes ?? [];
  const needed = Math.max(0, ...passes.map(({ images, chain }) => spaceFor(images, chain) + addedBytes));
  const split =
    plan &&
    passes.length > plan.plan.reboots &&
    msg('It is split over {count} reboots to fit.', { count: passes.length });
  return {
    plan,
    check: check(
      name,
      'pass',
      sentences(
        msg('The job needs {needed} of {capacity}.', {
          needed: size(needed),
          capacity: size(Math.max(capacity, 0)),
        }),
        split,
      ),
    ),
  };
}
