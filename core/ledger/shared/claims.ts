import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { Queue } from '../../async/queue.ts';
import { SlipwayError } from '../../errors.ts';
import type { Database } from '../../store/database.ts';
import type { Locks } from '../../store/locks.ts';
import { Records } from '../../store/records.ts';
import { msg } from '../../text/message.ts';
import type { Claim } from '../floor.ts';
import type { Link } from './link.ts';
import type { Sender } from './sender.ts';

/** The phones that this process has claimed. Two claims of its own may overlap: the home's locks keep those apart. */
export class Claims {
  readonly #holder = randomUUID();
  /** The processes of this home that have made claims. */
  readonly #holders: Records<true>;
  readonly #locks: Locks;
  readonly #link: Link;
  readonly #sender: Sender;
  readonly #station: () => string;
  readonly #held = new Set<{ readonly names: readonly string[] }>();
  /** So that a release never takes away a name that was claimed while it was on its way. No record is sent in it. */
  readonly #queue = new Queue();
  #life: Disposable | undefined;

  constructor(database: Database, locks: Locks, link: Link, sender: Sender, station: () => string) {
    this.#holders = new Records(database, 'claim holder', z.literal(true));
    this.#locks = locks;
    this.#link = link;
    this.#sender = sender;
    this.#station = station;
  }

  async take(names: readonly string[]): Promise<Claim> {
    if (!this.#life) {
      this.#life = this.#locks.share(`claims ${this.#holder}`);
      this.#holders.set(this.#holder, true);
    }
    const hold = { names };
    await Promise.allSettled([this.#releaseForTheDead()]);
    const [asked] = await Promise.allSettled([
      this.#queue.run(async () => {
        this.#held.add(hold);
        const rival = await this.#ask(names);
        if (rival !== undefined) this.#held.delete(hold);
        return rival;
      }),
    ]);
    const release = async (): Promise<void> => {
      // Where the record cannot be sent, the claim stays in the ledger until it can, or until the lease ends.
      await Promise.allSettled([this.#sender.sendFirst()]);
      this.#held.delete(hold);
      await Promise.allSettled([this.#releaseEnded()]);
    };
    if (asked.status === 'rejected' || asked.value === undefined)
      return { isGranted: asked.status === 'fulfilled', [Symbol.asyncDispose]: release };
    await release();
    throw new SlipwayError('busy', msg('Another station is working on it: {value}.', { value: asked.value }));
  }

  /** It also takes the names of phones that were started in an outage. */
  async renew(): Promise<void> {
    await this.#queue.run(async () => {
      if (this.#held.size > 0) await this.#ask(this.#names());
    });
  }

  /** Gives up the claims that were left over by an outage, or by a process that was killed. */
  async releaseLeftovers(): Promise<void> {
    await this.#releaseForTheDead();
    if (this.#life) await this.#releaseEnded();
  }

  #names(): string[] {
    return [...this.#held].flatMap(({ names }) => names);
  }

  #ask(names: readonly string[]): Promise<string | undefined> {
    return this.#link.ask(({ stations }) => stations.claim(names, this.#holder, this.#station()));
  }

  async #releaseEnded(): Promise<void> {
    // A job that ends meanwhile has a record that this does not send.
    const unsent = this.#names();
    await this.#sender.sendFirst();
    await this.#queue.run(() =>
      this.#link.ask(({ stations }) => stations.release(this.#holder, [...unsent, ...this.#names()])),
    );
  }

  /** A station that was killed need not wait for its own claims to end. */
  async #releaseForTheDead(): Promise<void> {
    for (const holder of this.#holders.all().keys()) {
      if (this.#locks.isHeld(`claims ${holder}`)) continue;
      await this.#sender.sendFirst();
      await this.#link.ask(({ stations }) => stations.release(holder));
      this.#holders.delete(holder);
    }
  }
}
