import type { LineOrder } from '../../order/line-order.ts';
import { type Order, withoutPassword } from '../../order/order.ts';
import {
  type Batch,
  type Batches,
  type BatchStats,
  lastArmed,
  newBatch,
  noSuchBatch,
  pinOf,
  type SharedBatch,
} from '../ledger.ts';
import type { SqliteBatches } from '../sqlite/batches.ts';
import { isOutage } from './failure.ts';
import type { Link } from './link.ts';
import type { Sender } from './sender.ts';

/** The floor's batches. The station keeps a copy of each that it arms, and goes on with that in an outage. */
export class SharedBatches implements Batches {
  readonly #own: SqliteBatches;
  readonly #link: Link;
  readonly #sender: Sender;
  #armed: string | undefined;

  constructor(own: SqliteBatches, link: Link, sender: Sender) {
    this.#own = own;
    this.#link = link;
    this.#sender = sender;
  }

  /** Learns the pins of the batch that was armed here, and whether another station has ended it. */
  async refresh(): Promise<void> {
    if (this.#armed !== undefined) await this.#sender.exchange(this.#armed);
  }

  async list(): Promise<Batch[]> {
    await this.#sender.flush();
    return (await this.#link.ask(({ batches }) => batches.list())).map((batch) => this.#asArmedHere(batch));
  }

  async require(id: string): Promise<Batch> {
    const own = this.#own.get(id);
    const [shared] = await Promise.allSettled([this.#link.ask(({ batches }) => batches.get(id))]);
    if (shared.status === 'fulfilled' && shared.value) return this.#asArmedHere(shared.value);
    if (own) return own;
    throw shared.status === 'rejected' ? shared.reason : noSuchBatch(id);
  }

  async open({ order, ...allowed }: LineOrder, server: string | null, fresh: boolean): Promise<Batch> {
    const own = this.#own.openFor(order, server);
    let batch: SharedBatch;
    try {
      await this.#link.probe((postgres) => postgres.check());
      // A batch from before the station had a ledger goes on.
      if (own) await this.#sender.exchange(own.id);
      const ended =
        fresh && (await this.#link.ask(({ batches }) => batches.findOpen(withoutPassword(order), server)));
      const begun = newBatch(order, server);
      batch = await this.#link.ask(({ batches }) => batches.open(begun, fresh));
      if (ended) this.#own.recordChange(ended, 'ended');
      if (batch.id === begun.id) this.#own.recordChange(batch, 'began');
    } catch (error) {
      // With no batch to go on with, the station cannot know which builds the others have pinned.
      if (!own || fresh || !isOutage(error)) throw error;
      batch = own;
    }
    this.#armed = batch.id;
    return this.#own.arm(batch, allowed);
  }

  async findOpen(order: Order, server: string | null): Promise<Batch | undefined> {
    const own = this.#own.openFor(order, server);
    try {
      if (own) await this.#sender.exchange(own.id);
      const shared = await this.#link.ask(({ batches }) => batches.findOpen(withoutPassword(order), server));
      return shared && this.#asArmedHere(shared);
    } catch (error) {
      if (own && isOutage(error)) return own;
      throw error;
    }
  }

  async lastOpen(server: string | null): Promise<Batch | undefined> {
    const [shared] = await Promise.allSettled([
      this.#link.ask(({ batches }) => batches.list({ open: true })),
    ]);
    if (shared.status === 'rejected') return this.#own.lastOpen(server);
    const open = shared.value.map((batch) => this.#asArmedHere(batch));
    const armedHere = open.filter(({ id }) => this.#own.get(id));
    return lastArmed(armedHere, server) ?? lastArmed(open, server);
  }

  async end(id: string): Promise<void> {
    const batch = await this.require(id);
    await this.#sender.exchange(id);
    await this.#link.ask(({ batches }) => batches.end(id));
    if (!batch.endedAt) this.#own.recordChange(batch, 'ended');
    await this.#sender.exchange(id);
  }

  async pin(id: string, model: string, offered: number | undefined): Promise<number | undefined> {
    const known = pinOf(await this.#own.require(id), model);
    if (known !== undefined) return known;
    const agree = async (): Promise<void> => {
      if (offered !== undefined) await this.#link.ask(({ batches }) => batches.pin(id, model, offered));
      await this.#sender.exchange(id);
    };
    // In an outage the station's own choice stands. The batch shows it later, if the floor chose another build.
    await Promise.allSettled([agree()]);
    return this.#own.pin(id, model, offered);
  }

  async stats(id: string, station?: string): Promise<BatchStats> {
    // A line reads them after each phone. Jobs in a long queue are counted as they arrive.
    await this.#sender.sendFirst();
    return this.#link.ask(({ batches }) => batches.stats(id, station));
  }

  #asArmedHere(batch: SharedBatch): Batch {
    const { allowed = {}, armedAt = batch.startedAt } = this.#own.get(batch.id) ?? {};
    return { ...batch, allowed, armedAt };
  }
}
