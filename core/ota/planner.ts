import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext, JobOptions } from '../job/context.ts';
import { awaitServer } from '../job/no-network.ts';
import type { Result } from '../ledger/record.ts';
import type { UpdateOrder } from '../order/order.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { hasLocalTarballs } from '../plan/local-tarballs.ts';
import { isOnServer } from '../plan/model.ts';
import { findOffer, type Offer } from '../plan/offer.ts';
import { withPrevious } from '../plan/previous.ts';
import { nameOfBuild, seriesOf } from '../plan/releases.ts';
import { RESTARTS } from '../plan/upgrade-path.ts';
import { msg, sentences, withTerminalText } from '../text/message.ts';
import { textOf, worded } from '../text/worded.ts';
import type { Applied } from './apply.ts';
import { expectationFrom } from './command-file.ts';
import type { JobServer } from './job-server.ts';

/** Chooses one job's images, reboot by reboot. */
export class Planner {
  readonly server: JobServer;
  readonly order: UpdateOrder;
  readonly #job: JobContext;
  readonly #options: Pick<JobOptions, 'pin' | 'selection'>;
  /** The channel that the order turned out to mean. */
  #channel: string | undefined;
  /** The order, with a channel and a build in place of `previous`. */
  #resolved: UpdateOrder | undefined;
  #applied: Applied | undefined;

  constructor(server: JobServer, order: UpdateOrder, job: JobContext, options = job.options) {
    this.server = server;
    this.order = order;
    this.#job = job;
    this.#options = options;
    // An upgrade that was cut short has chosen its release. Choosing again would go one further.
    const cutShort = job.known.unfinished?.findLast(
      ({ order: earlier, target }) => 'upgrade' in earlier && earlier.upgrade && target !== null,
    );
    if (order.upgrade && order.channel === undefined) this.#channel = cutShort?.channel ?? undefined;
  }

  /** The rest of the path, from the build that the phone has now. */
  async plan(phone: Phone, reading: Reading): Promise<Offer> {
    const job = this.#job;
    const applied = this.#applied?.result;
    this.#resolved ??= await withPrevious(
      job.stores.ledger.history,
      job.stores.phoneRecords.keyOf(phone),
      this.order,
    );
    const choice: UpdateOrder = {
      ...this.#resolved,
      ...(this.#channel !== undefined && { channel: this.#channel, upgrade: false }),
      // What the order says of the start holds only until an image has been applied. And an image may name
      // another channel than the one that lists it, which must not begin the path again and again.
      ...(applied && { build: applied.build ?? undefined }),
    };
    const { product, installed } = reading;
    const known = { serial: phone.serial, product, installed, remembered: job.known };
    const offer = await awaitServer(
      findOffer(job.stores, this.server.repository, known, choice, this.#options.pin),
      job,
    );
    await this.#checkModel(phone, reading, offer);

    const { device, channel, index } = offer.deviceIndex;
    const { plan, restart } = offer.path;
    const target = plan.target ?? applied?.build ?? null;
    this.#channel = channel.name;
    job.note({ model: device, channel: channel.name, target, targetName: nameOfBuild(index.images, target) });
    // Such a phone does not have what was asked for, so "up to date" would be untrue.
    if (plan.target === null && ((restart && restart !== 'alias') || hasLocalTarballs(this.order)))
      throw new SlipwayError('unknown-build', sentences(restart && RESTARTS[restart], textOf(plan, 'why')));
    return offer;
  }

  /** Whether more images may follow a run. A `bootme` image may open a path that the phone could not take before. */
  continuesAfter(applied: Applied): boolean {
    const { order } = this;
    const { expected, result } = applied;
    this.#applied = applied;
    this.#channel ??= this.#job.record.channel ?? undefined;
    return Boolean(
      expected.more || (expected.bootme && result.confirmed && !order.wipe && !hasLocalTarballs(order)),
    );
  }

  /** The result for a phone whose path is empty. */
  upToDate({ mode, installed, upgrader }: Reading, { path, newerRelease, endOfLife }: Offer): Result {
    if (this.#applied) return this.#applied.result;
    const { report } = this.#job;
    if (upgrader.pending !== undefined && !expectationFrom(upgrader.pending).wipe)
      report.warn(msg('An update is still set on this phone. It will run the next time recovery starts.'));
    if (this.order.noApply && (this.order.developerMode || this.order.mtp))
      report.warn(msg('With no update and no wipe, the recovery options were not set.'));
    if (endOfLife) report.warn(endOfLife);
    const release = seriesOf(newerRelease) ?? '';
    const newer =
      newerRelease &&
      withTerminalText(
        msg('The newer release {release} is available.', { release }),
        `The newer release ${release} is available: --upgrade moves the phone to ${newerRelease}, with its data.`,
      );
    const { build = null } = installed;
    return {
      outcome: 'up-to-date',
      build,
      confirmed: mode === 'booted' && build !== null,
      ...worded({ note: sentences(textOf(path.plan, 'why'), newer) }),
    };
  }

  async #checkModel(phone: Phone, { mode, product }: Reading, offer: Offer): Promise<void> {
    const { ownModel, deviceIndex, repository } = offer;
    const { device } = deviceIndex;
    const { known, stores } = this.#job;
    const { selection = 'one' } = this.#options;
    if (ownModel && selection !== 'one') {
      const values = { serial: phone.serial, model: ownModel, device };
      throw new SlipwayError(
        'wrong-model',
        msg('{serial} is a {model}, but the order is for {device}.', values),
      );
    }
    // A system and its recovery may have two names for one model, but never the names of two of the server's models.
    const system = known.inJob?.leftSystem && phone.known.find((identity) => identity.mode === 'booted');
    if (mode === 'booted' || !system?.device || [system.product, system.device, device].includes(product))
      return;
    if (!isOnServer((await repository.catalogue()).channels, product) || stores.overrides.get(product))
      return;
    throw new SlipwayError(
      'wrong-model',
      msg('The phone was a {model} in its system, but says {product} in recovery.', {
        model: system.device,
        product,
      }),
      { remedy: remedyFor('wrong-model', 'inRecovery') },
    );
  }
}
