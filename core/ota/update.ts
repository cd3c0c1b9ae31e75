import { abortable } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import type { Identity } from '../phone/phone.ts';
import { capacityOf } from './staged-files.ts';
import { nameOnPhone } from '../plan/payload.ts';
import { totalSize } from '../repository/image-index.ts';
import { isDistrust, type Repository, type DeviceIndex } from '../repository/repository.ts';
import { MissingFile } from '../repository/source.ts';
import { install, preflight } from './install.ts';
import { hasLocalTarballs, readLocalTarballs, swapIn } from '../plan/local-tarballs.ts';
import { dataChangesOf, type PathChoice, type UpdateOrder } from '../order/order.ts';
import { choosePath, type UpgradePath, RESTARTS, without } from '../plan/upgrade-path.ts';
import type { Result } from '../ledger/record.ts';
import { resultOf } from './result.ts';
import { findRoute, noteMissing } from '../plan/install-plan.ts';
import type { Visit } from './visit.ts';
import { trackFor } from '../job/context.ts';

/** The build that a batch holds a model to. */
export type Pin = (track: DeviceIndex) => number | undefined;

/** Updates one phone, reboot by reboot. It can be run again after its cable was pulled, and goes on where it was. */
export class Update {
  readonly #visit: Visit;
  readonly #order: UpdateOrder;
  readonly #pin: Pin | undefined;
  readonly #missing: MissingFile[] = [];
  #lookedAgain = false;
  /** Where this job's last reboot took the phone. */
  #reached: { channel: string; build: number } | undefined;

  constructor(visit: Visit, order: UpdateOrder, pin?: Pin) {
    this.#visit = visit;
    this.#order = order;
    this.#pin = pin;
  }

  async run(): Promise<Result> {
    const repository = await this.#visit.shop.servers.repository(this.#order.allowStaleIndex);
    this.#visit.job.note({ server: repository.source.address });
    // Fetched while the phone is being read. Its failure is met where the catalogue is needed.
    repository.catalogue().catch(() => {});
    for (;;) {
      try {
        const result = await this.#nextLeg(repository);
        if (result) return result;
      } catch (error) {
        const planned = this.#visit.job.record.target !== null;
        // The server's keys may have rotated since its keyrings were fetched.
        if (isDistrust(error) && planned && !this.#lookedAgain) {
          this.#lookedAgain = true;
          repository.refresh();
        } else if (error instanceof MissingFile && planned && !this.#missing.includes(error)) {
          noteMissing(error, this.#missing);
        } else throw error;
      }
    }
  }

  /** Gives undefined where the path goes on after this reboot. */
  async #nextLeg(repository: Repository): Promise<Result | undefined> {
    const visit = this.#visit;
    const order = this.#order;
    const { job, shop, work } = visit;
    const met = await visit.meet();
    if (!met) return this.#lostSight();

    const track = await abortable(
      trackFor(shop.stores, repository, { ...met, serial: job.serial }, order),
      work.signal,
    );
    const best = this.#course(track, met);
    const target = best.plan.target ?? visit.applied?.build ?? null;
    job.note({ model: track.device, channel: track.channel.name, target });
    if (best.plan.target === null) return this.#nothingToInstall(best, met);
    if (best.restart === 'model') {
      work.report.warn(
        `The phone has images for ${met.installed.device}, and gets those for ${track.device}. Another model's may not start.`,
      );
    }
    best.plan.images.flatMap(({ files }) => files).forEach(nameOnPhone);

    const local = await readLocalTarballs(order, track.chain, work.signal);
    const unsigned = [...local].flatMap(([part, { parsed }]) =>
      parsed ? [] : [`the local ${part} tarball`],
    );
    const ready = await preflight(visit, met, {
      chain: track.chain,
      unsigned,
      acceptUnverified: order.acceptUnverified,
    });
    const capacity = capacityOf(ready.survey) - totalSize([...local.values()]);
    const route = await abortable(
      findRoute(best, { repository, track, capacity, missing: this.#missing }),
      work.signal,
    );
    job.note({ target: route.plan.target });
    for (const warning of route.warnings) work.report.warn(warning);

    const [leg, ...later] = route.legs;
    // A wipe turns adb off, so it waits for the last reboot.
    const changes = later.length === 0 ? dataChangesOf(order) : {};
    const result = await install(visit, ready, leg && swapIn(leg, local), changes);
    if (result.outcome === 'staged') {
      const more = `Build ${route.plan.target} needs more reboots${order.wipe ? ', and the wipe comes with the last' : ''}.`;
      return later.length === 0 ? result : { ...result, note: `${more} Run again after this one.` };
    }
    if (later.length > 0 && !result.confirmed) return this.#lostSight();
    if (result.build !== null) this.#reached = { channel: track.channel.name, build: result.build };
    const mayGoOn = leg?.images.at(-1)?.bootme && result.confirmed && !order.wipe && local.size === 0;
    return later.length > 0 || mayGoOn ? undefined : result;
  }

  #course(track: DeviceIndex, { installed }: Identity): UpgradePath {
    const { shop, job, applied, suspect } = this.#visit;
    const order = this.#order;
    const policy = order.policy ?? shop.stores.settings.value('policy');
    // What the order says of the start holds only until an image has been applied. And an image may name
    // another channel than the one that lists it, which must not begin the path again and again.
    const reached = this.#reached?.channel === track.channel.name ? this.#reached.build : undefined;
    const start: PathChoice = applied?.expected.updates ? { build: reached } : {};
    const swap: PathChoice = hasLocalTarballs(order) ? { build: 0, filter: 'full' } : {};
    const subject = { serial: job.serial, installed, suspect };
    const pin = order.revision === undefined ? this.#pin?.(track) : undefined;
    if (pin === undefined) return choosePath(track, subject, { ...order, policy, ...start, ...swap });

    const newest = choosePath(track, subject, { ...order, policy, ...start, ...swap, percentage: 0 });
    const course = without(newest, ({ version }) => version > pin);
    if ((course.plan.target ?? course.query.build) >= pin) return course;
    throw new SlipwayError(
      'unknown-build',
      `This batch is pinned to build ${pin}, which the server no longer offers to this phone.`,
      {
        remedy: 'Start a new batch.',
      },
    );
  }

  async #nothingToInstall({ plan, restart }: UpgradePath, met: Identity): Promise<Result> {
    const visit = this.#visit;
    const order = this.#order;
    // Such a phone does not have what was asked for, so "up to date" would be untrue.
    if ((restart && restart !== 'alias' && order.build === undefined) || hasLocalTarballs(order)) {
      throw new SlipwayError('unknown-build', `${restart ? `${RESTARTS[restart]} ` : ''}${plan.why}`);
    }
    const { wipe, developerMode, mtp } = dataChangesOf(order);
    if (wipe && !visit.applied?.expected.wipe) {
      const result = await install(visit, await preflight(visit, met), undefined, dataChangesOf(order));
      return { ...result, build: met.installed.build ?? null };
    }
    if (visit.applied?.expected.updates) return resultOf(visit);
    if (met.upgrader.pending)
      visit.work.report.warn('A command file waits in the cache, and recovery would obey it.');
    if (developerMode || mtp)
      visit.work.report.warn('With no update and no wipe, the recovery options were not set.');
    const { build = null } = met.installed;
    return {
      outcome: 'up-to-date',
      build,
      confirmed: met.mode === 'booted' && build !== null,
      note: plan.why,
    };
  }

  /** Recovery ran, and the phone cannot be read. That is a result only where the run did all that was ordered. */
  #lostSight(): Result {
    const { applied, job } = this.#visit;
    const result = resultOf(this.#visit);
    const reached = applied?.expected.updates && result.build === job.record.target;
    if (reached && (applied.expected.wipe || !this.#order.wipe)) return result;
    const done = applied?.expected.updates ? `applied build ${result.build ?? 'unknown'}` : 'reset the phone';
    throw new SlipwayError(
      'disconnected',
      `Recovery ${done}, but the phone does not answer over adb, and the order is not finished.`,
      {
        remedy: 'Turn on developer mode, or start the phone in recovery, and run again.',
      },
    );
  }
}
