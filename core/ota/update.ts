import { abortable } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { Expectation } from '../ledger/phone-records.ts';
import type { Result } from '../ledger/record.ts';
import { dataChangesOf, type UpdateOrder } from '../order/order.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { withMissing } from '../plan/install-plan.ts';
import { hasLocalTarballs } from '../plan/local-tarballs.ts';
import { isOnServer } from '../plan/model.ts';
import { findOffer, type Offer } from '../plan/offer.ts';
import { nameOfBuild, seriesOf } from '../plan/releases.ts';
import { RESTARTS } from '../plan/upgrade-path.ts';
import { isDistrust, type Repository } from '../repository/repository.ts';
import { MissingFile } from '../repository/source.ts';
import { rebootAndConfirm } from './apply.ts';
import { expectationFrom } from './command-file.ts';
import { commit } from './commit.ts';
import { identify, knownOf } from './identify.ts';
import { prepare } from './prepare.ts';
import { stage } from './stage.ts';

/** Updates one phone, reboot by reboot. */
export function update(phone: Phone, order: UpdateOrder, job: JobContext): Promise<Result> {
  return withServer(order, job, async (repository) => {
    for (;;) {
      const { applied } = job.state;
      if (applied && isLastPass(applied.expected, applied.result, order)) return applied.result;
      const reading = await identify(phone, job);
      if (!reading) continue;
      const offer = await planUpdate(phone, reading, repository, order, job);
      const isEmpty = offer.path.plan.target === null;
      if (isEmpty && !order.wipe) return applied?.result ?? upToDate(reading, offer, job);

      const ready = await prepare(phone, reading, isEmpty ? undefined : offer, job);
      if (!ready) continue;
      const payloads = await stage(phone, ready, job);
      const expected = await commit(phone, ready, payloads, job);
      if (order.noApply) return staged(expected, job);
      await rebootAndConfirm(phone, reading, expected, job);
    }
  });
}

/** Runs `work` again where the server lacks a planned file, and once where its keys may have rotated. */
export async function withServer<T>(
  order: Pick<UpdateOrder, 'allowStaleIndex'>,
  job: JobContext,
  work: (repository: Repository) => Promise<T>,
): Promise<T> {
  const server = job.state.server ?? job.servers.current;
  const repository = await job.servers.repository(order.allowStaleIndex, server);
  job.noteState({ server });
  job.note({ server: repository.source.address });
  // Fetched while the phone is being read. Its failure is met where the catalogue is needed.
  repository.catalogue().catch(() => {});
  for (;;) {
    try {
      return await work(repository);
    } catch (error) {
      const { missing = [], refreshedKeys } = job.state;
      if (job.record.target === null) throw error;
      if (isDistrust(error) && !refreshedKeys) {
        job.noteState({ refreshedKeys: true });
        repository.refresh();
      } else if (error instanceof MissingFile && !missing.includes(error)) {
        job.noteState({ missing: withMissing(missing, error) });
      } else throw error;
    }
  }
}

/** A `bootme` image may open a path that the phone could not take before. */
function isLastPass({ more, bootme }: Expectation, { confirmed }: Result, order: UpdateOrder): boolean {
  return !more && !(bootme && confirmed && !order.wipe && !hasLocalTarballs(order));
}

async function planUpdate(
  phone: Phone,
  reading: Reading,
  repository: Repository,
  order: UpdateOrder,
  job: JobContext,
): Promise<Offer> {
  const { stores, state, options } = job;
  const choice: UpdateOrder = {
    ...order,
    ...(state.channel !== undefined && { channel: state.channel, upgrade: false }),
    // What the order says of the start holds only until an image has been applied. And an image may name
    // another channel than the one that lists it, which must not begin the path again and again.
    ...(state.applied && { build: state.applied.result.build ?? undefined }),
  };
  const known = knownOf(stores.phoneRecords, phone, reading);
  const offer = await abortable(findOffer(stores, repository, known, choice, options.pin), job.signal);
  await checkModel(phone, reading, offer, job);

  const { device, channel, index } = offer.deviceIndex;
  const { plan, restart } = offer.path;
  const target = plan.target ?? state.applied?.result.build ?? null;
  job.noteState({ channel: channel.name });
  job.note({ model: device, channel: channel.name, target, targetName: nameOfBuild(index.images, target) });
  // Such a phone does not have what was asked for, so "up to date" would be untrue.
  if (plan.target === null && ((restart && restart !== 'alias') || hasLocalTarballs(order)))
    throw new SlipwayError('unknown-build', `${restart ? `${RESTARTS[restart]} ` : ''}${plan.why}`);
  return offer;
}

async function checkModel(
  phone: Phone,
  { mode, product }: Reading,
  offer: Offer,
  job: JobContext,
): Promise<void> {
  const { ownModel, deviceIndex, repository } = offer;
  const { selection = 'one' } = job.options;
  if (ownModel && selection !== 'one')
    throw new SlipwayError(
      'wrong-model',
      `${phone.serial} is a ${ownModel}, but the order is for ${deviceIndex.device}.`,
    );
  // A system and its recovery may have two names for one model, but never the names of two of the server's models.
  const system = job.state.leftSystem && phone.known.find((identity) => identity.mode === 'booted');
  if (mode === 'booted' || !system || [system.product, system.device, deviceIndex.device].includes(product))
    return;
  if (!isOnServer((await repository.catalogue()).channels, product) || job.stores.overrides.get(product))
    return;
  throw new SlipwayError(
    'wrong-model',
    `The phone was a ${system.device} in its system, but says ${product} in recovery.`,
    {
      remedy: remedyFor('wrong-model', 'inRecovery'),
    },
  );
}

function upToDate(
  { mode, installed, upgrader }: Reading,
  { path, newerRelease }: Offer,
  job: JobContext,
): Result {
  const { developerMode, mtp } = dataChangesOf(job.order);
  if (upgrader.pending !== undefined && !expectationFrom(upgrader.pending).wipe)
    job.report.warn('An update is still set on this phone. It will run the next time recovery starts.');
  if (developerMode || mtp) job.report.warn('With no update and no wipe, the recovery options were not set.');
  const newer =
    newerRelease &&
    ` The newer release ${seriesOf(newerRelease)} is available: --upgrade moves the phone to ${newerRelease}, with its data.`;
  const { build = null } = installed;
  return {
    outcome: 'up-to-date',
    build,
    confirmed: mode === 'booted' && build !== null,
    note: path.plan.why + (newer ?? ''),
  };
}

function staged({ target, from, wipe, more }: Expectation, job: JobContext): Result {
  job.note({ system: job.state.committed?.before.system });
  const later = `Build ${job.record.target} needs more reboots${dataChangesOf(job.order).wipe ? ', and the wipe comes with the last' : ''}. Run again after this one.`;
  const note = more
    ? later
    : wipe
      ? 'A wipe is set on this phone. It will run the next time recovery starts.'
      : undefined;
  return { outcome: 'staged', build: target ?? from ?? null, confirmed: false, note };
}
