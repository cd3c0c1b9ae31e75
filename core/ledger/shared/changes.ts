import { hasCode } from '../../errors.ts';
import type { Change } from '../../store/change-log.ts';
import type { Changes } from '../ledger.ts';
import type { ChangeQuery } from '../query.ts';
import type { Link } from './link.ts';
import type { Sender } from './sender.ts';

const PAGE = 500;

/** The changes of all stations. In an outage the station can still give its own. */
export class SharedChanges implements Changes {
  readonly #own: Changes;
  readonly #link: Link;
  readonly #sender: Sender;
  readonly #station: () => string;

  constructor(own: Changes, link: Link, sender: Sender, station: () => string) {
    this.#own = own;
    this.#link = link;
    this.#sender = sender;
    this.#station = station;
  }

  async *find(query: ChangeQuery = {}): AsyncGenerator<Change> {
    let page: Change[];
    let { limit = Infinity } = query;
    const read = (before?: string): Promise<Change[]> =>
      this.#link.search(({ changes }) => changes.page(query, before, Math.min(limit, PAGE)));
    try {
      await this.#sender.flush();
      page = await read();
    } catch (error) {
      if (query.station !== this.#station() || !hasCode(error, 'ledger-unreachable')) throw error;
      yield* this.#own.find(query);
      return;
    }
    for (;;) {
      yield* page;
      limit -= PAGE;
      if (page.length < PAGE || limit <= 0) return;
      page = await read(page.at(-1)?.key);
    }
  }
}
