import { unpackedSize } from '../archive/xz.ts';
import { SlipwayError } from '../errors.ts';
import type { Identity, StagingDirInfo } from '../phone/phone.ts';
import type { DataChanges } from './command-file.ts';
import type { Expectation } from './expectation.ts';
import { stagedFilesOf, isFull, type InstallPass } from './staged-files.ts';
import {
  type Check,
  checkBattery,
  checkCache,
  checkClock,
  checkRecovery,
  checkTrust,
  enforce,
  readPhoneRoot,
  type Trust,
} from './checks.ts';
import { stage } from './stage.ts';
import { PayloadDownloads } from '../job/payload-downloads.ts';
import { formatBytes } from '../text/units.ts';
import type { Order } from '../order/order.ts';
import type { Result } from '../ledger/record.ts';
import { resultOf } from './result.ts';
import type { Visit } from './visit.ts';
import type { Workshop } from '../job/context.ts';

/** A phone that has passed its checks, in the mode that it will be staged from. */
export interface Ready {
  readonly identity: Identity;
  readonly survey: StagingDirInfo;
  readonly trust?: Trust;
}

export type Wanted = Omit<Trust, 'phoneRoot'>;

/** The checks that need no look at the cache. */
export function checkPhone({ stores }: Workshop, identity: Identity, order: Order, trust?: Trust): Check[] {
  return [
    checkRecovery(identity),
    checkBattery(identity, stores.settings.value('apply_min_battery'), order.ignoreBattery),
    ...(trust ? [checkTrust(identity, trust), checkClock(identity, trust)] : []),
  ];
}

export async function trustOf(
  shop: Workshop,
  serial: string,
  { mode }: Identity,
  wanted: Wanted,
  signal: AbortSignal,
): Promise<Trust> {
  const tarball = await shop.phones.phone(serial).rootKeyring(mode, signal);
  return { ...wanted, phoneRoot: await readPhoneRoot(tarball, wanted.chain) };
}

/** Runs every check that can be run before a download, taking the phone into recovery where its system will not do. */
export async function preflight(visit: Visit, identity: Identity, wanted?: Wanted): Promise<Ready> {
  const { shop, job, work } = visit;
  if (identity.mode === 'booted' && job.order.fromRecovery) {
    enforce(...checkPhone(shop, identity, job.order));
    return preflight(visit, await visit.moveToRecovery(identity), wanted);
  }
  const early = checkPhone(shop, identity, job.order);
  job.noteChecks(early);
  // Before the survey, which may mount the cache.
  enforce(...early);

  const [trust, survey] = await Promise.all([
    wanted && trustOf(shop, job.serial, identity, wanted, work.signal),
    identity.inbox.survey('prepare', work.signal),
  ]);
  const checks = checkPhone(shop, identity, job.order, trust);
  const cache = checkCache(identity, survey);
  job.noteChecks([...checks, cache]);
  enforce(...checks, cache);
  const onlyRecoveryKnows = trust !== undefined && checkTrust(identity, trust).status === 'warn';
  if (identity.mode === 'booted' && (cache.status !== 'pass' || onlyRecoveryKnows)) {
    return preflight(visit, await visit.moveToRecovery(identity), wanted);
  }
  for (const { status, detail } of checks) if (status === 'warn') work.report.warn(detail);
  return { identity, survey, trust };
}

/** Takes a phone through one reboot: stage, commit, reboot, follow. With no leg, only its data changes. */
export async function install(
  visit: Visit,
  ready: Ready,
  leg: InstallPass | undefined,
  changes: DataChanges,
): Promise<Result> {
  const { shop, job, work } = visit;
  const { identity, survey, trust } = ready;
  const { report, signal } = work;
  const delivery = stagedFilesOf(leg, changes);
  {
    using supply = new PayloadDownloads(shop.cache, delivery.payloads, job.pause, (done, total) =>
      report.progress('downloading', done, total),
    );
    const takeTurn = (signal: AbortSignal): Promise<Disposable> =>
      shop.turns.take(shop.phones.find(job.serial)?.port, signal);
    await stage(work, {
      inbox: identity.inbox,
      pending: identity.upgrader.pending,
      survey,
      delivery,
      supply,
      takeTurn,
    });
    if (leg && isFull(leg.images)) await warnIfTooLarge(visit, leg, supply, survey);
  }
  const files = delivery.payloads.map(({ name, size, checksum, parsed }) => ({
    name,
    size,
    checksum,
    signer: parsed?.signer ?? null,
  }));
  job.note({
    files: [...job.record.files.filter((old) => !files.some(({ name }) => name === old.name)), ...files],
  });

  const connection = shop.phones.find(job.serial)?.connection;
  await job.pause.over(signal);
  // A download or a pause can be long, so the phone is looked at once more.
  const now = await work.phone.identify(signal);
  if (now.mode !== identity.mode || shop.phones.find(job.serial)?.connection !== connection) {
    throw new SlipwayError('disconnected', `${job.serial} went away after its files were checked.`);
  }
  enforce(...checkPhone(shop, now, job.order, trust));

  const expected = expectationOf(identity, leg, changes);
  // Recovery acts on this file alone, so the phone is safe to unplug until it exists.
  await visit.commit(identity, expected);
  if (job.order.kind === 'update' && job.order.noApply) {
    return {
      outcome: 'staged',
      build: expected.target ?? identity.installed.build ?? null,
      confirmed: false,
    };
  }
  await visit.apply(identity, expected);
  return resultOf(visit);
}

function expectationOf(
  { installed }: Identity,
  leg: InstallPass | undefined,
  changes: DataChanges,
): Expectation {
  const { wipe = false, factoryWipe = false, developerMode } = changes;
  // Developer mode is on where the system was read. One that is set after a wipe may be lost.
  const kept = installed.build === undefined ? 'unknown' : 'on';
  return {
    target: leg?.images.at(-1)?.version,
    from: installed.build,
    updates: leg !== undefined,
    full: isFull(leg?.images ?? []),
    wipe,
    factoryWipe,
    adbAfter: wipe ? (developerMode && leg ? 'unknown' : 'off') : kept,
  };
}

async function warnIfTooLarge(
  { work }: Visit,
  leg: InstallPass,
  supply: PayloadDownloads,
  { systemBytes }: StagingDirInfo,
): Promise<void> {
  if (!systemBytes) return;
  const sizes = await Promise.allSettled(
    supply.paths.slice(0, leg.images[0]?.files.length).map(unpackedSize),
  );
  const unpacked = sizes.reduce((sum, size) => sum + (size.status === 'fulfilled' ? size.value : 0), 0);
  if (unpacked <= systemBytes) return;
  work.report.warn(
    `The image unpacks to ${formatBytes(unpacked)}, but the system partition has ${formatBytes(systemBytes)}. Recovery may hang.`,
  );
}
