import { Emitter } from '../async/emitter.ts';
import { messageOf, SlipwayError } from '../errors.ts';
import { type Attachment, modeOf } from '../phone/phone.ts';
import { unreachable } from '../phone/presence.ts';
import { validate } from '../text/validate.ts';
import type { Batch, BatchStats } from '../ledger/batches.ts';
import type { Job } from '../job/job.ts';
import { withoutPassword } from '../order/order.ts';
import { newestForAll } from '../plan/upgrade-path.ts';
import { type LineOrder, lineOrderSchema, whyNotThisModel, whyNotThisPort } from './line-order.ts';
import type { JobRecord } from '../ledger/record.ts';
import { requestRetry } from './retry.ts';
import type { Station } from '../station/station.ts';
import { modelOf } from '../job/context.ts';

/** What the line makes of an attached phone that it is not working on. */
export interface LineStatus {
  readonly serial: string;
  /** `done` and `failed` are by its last job in this batch. */
  readonly standing: 'done' | 'failed' | 'excluded' | 'waiting';
  readonly reason: string;
  readonly record?: JobRecord;
}

export interface LineView extends BatchStats {
  /** `draining` takes no more phones, but still has jobs. */
  readonly state: 'armed' | 'draining' | 'stopped';
  readonly recipe: LineOrder;
  readonly batch: Batch;
  readonly standings: readonly LineStatus[];
}

/** Failures of the station, not of the phone: a later arming runs such a phone again by itself. */
const CUT_SHORT = ['interrupted', 'cancelled', 'busy'];
const LOOK_AGAIN_MS = 1000;

/** An armed line: it does each phone that is attached or gets plugged in, once in its batch. */
export class Line {
  readonly changed = new Emitter();
  /** A phone came that gets no job. */
  readonly passedOver = new Emitter<LineStatus>();
  /** Resolves once the line has been drained and its jobs have ended. */
  readonly stopped: Promise<void>;
  readonly #station: Station;
  readonly #recipe: LineOrder;
  readonly #batch: Batch;
  readonly #draining = new AbortController();
  readonly #jobs = new Set<Job>();
  /** The connection and state in which each attached phone was last considered. */
  readonly #considered = new Map<string, string>();
  readonly #standings = new Map<string, LineStatus>();
  #tally: BatchStats | undefined;

  /** Arms it. It goes on with the open batch of the same order, unless `newBatch` ends that. */
  constructor(station: Station, recipe: LineOrder, newBatch = false) {
    const { phones, servers, stores } = station;
    this.#station = station;
    this.#recipe = validate(recipe, lineOrderSchema, 'The recipe');
    const server = recipe.order.kind === 'update' ? servers.current.address : null;
    this.#batch = stores.batches.open(this.#recipe, server, newBatch);
    const subscriptions = [
      phones.changed.on(() => this.#survey()),
      servers.changed.on(() => this.#stopIfServerChanged()),
    ];
    station.closing.addEventListener('abort', () => this.drain(), { signal: this.#draining.signal });
    const timer = setInterval(() => this.#survey(), LOOK_AGAIN_MS);
    this.stopped = new Promise((resolve) => {
      this.changed.on(() => {
        if (this.state !== 'stopped') return;
        for (const stop of subscriptions) stop();
        clearInterval(timer);
        resolve();
      });
    });
    void Promise.allSettled([phones.start()]).then(() => this.#survey());
  }

  get state(): LineView['state'] {
    if (!this.#draining.signal.aborted) return 'armed';
    return this.#jobs.size > 0 ? 'draining' : 'stopped';
  }

  get view(): LineView {
    const { batches } = this.#station.stores;
    return {
      state: this.state,
      recipe: { ...this.#recipe, order: withoutPassword(this.#recipe.order) },
      batch: batches.require(this.#batch.id),
      standings: [...this.#standings.values()],
      ...(this.#tally ??= batches.tally(this.#batch.id)),
    };
  }

  /** Takes no more phones, and lets running jobs finish. */
  drain(): void {
    this.#draining.abort();
    this.changed.emit();
  }

  /** Lets a phone that failed in this batch be run again, now or when it is next plugged in. */
  retry(serial: string): void {
    requestRetry(this.#station.stores, serial, this.#batch.id);
    this.#survey();
  }

  /** A batch's pins are builds of one server. */
  #stopIfServerChanged(): void {
    const { server } = this.#batch;
    try {
      if (server === null || server === this.#station.servers.current.address) return;
    } catch {
      // The profile in use has been removed.
    }
    this.drain();
  }

  #survey(): void {
    if (this.state !== 'armed') return;
    const { phones, stores } = this.#station;
    for (const serial of new Set([...this.#considered.keys(), ...this.#standings.keys()])) {
      if (phones.find(serial)) continue;
      this.#considered.delete(serial);
      this.#standings.delete(serial);
      this.changed.emit();
    }
    for (const attachment of phones.list()) {
      const { serial } = attachment;
      const last = this.#standings.get(serial)?.record;
      const retry = last?.error && stores.requests.peek(`job ${last.id}`) === 'retry';
      if (this.#station.jobOf(serial) || (this.#considered.get(serial) === stamp(attachment) && !retry))
        continue;
      this.#considered.set(serial, stamp(attachment));
      this.#consider(attachment).catch((error: unknown) => {
        if (this.state !== 'armed') return;
        this.#stand({ serial, standing: 'waiting', reason: messageOf(error) });
        // Looked at again with the next survey.
        this.#considered.delete(serial);
      });
    }
  }

  async #consider(attachment: Attachment): Promise<void> {
    const { serial, port } = attachment;
    const { stores, phones } = this.#station;
    const wrongPort = whyNotThisPort(this.#recipe, stores, port);
    if (wrongPort) return this.#stand({ serial, standing: 'excluded', reason: wrongPort });
    const [last] = stores.history.find({ batch: this.#batch.id, serial, limit: 1 });
    const cutShort =
      last && CUT_SHORT.includes(last.error?.code ?? '') && last.startedAt < this.#batch.armedAt;
    if (last?.outcome === null) throw new SlipwayError('busy', 'Another station process is working on it.');
    const retry = last?.error && stores.requests.peek(`job ${last.id}`) === 'retry';
    if (last && !cutShort && !retry) return this.#stand(standingAfter(last));
    // adb shows every phone as offline for a moment.
    if (attachment.state === 'offline') return;
    if (!modeOf(attachment)) {
      const { message, remedy } = unreachable(serial, attachment);
      return this.#stand({ serial, standing: 'waiting', reason: `${message} ${remedy}` });
    }
    if (this.#recipe.models?.length) {
      const identity = await phones.phone(serial).identify(this.#draining.signal);
      const wrongModel = whyNotThisModel(this.#recipe, modelOf(stores, { ...identity, serial }));
      if (wrongModel) return this.#stand({ serial, standing: 'excluded', reason: wrongModel });
    }
    const unmoved = stamp(phones.find(serial)) === stamp(attachment);
    if (this.state !== 'armed' || !unmoved || this.#station.jobOf(serial)) return;
    if (last) stores.requests.take(`job ${last.id}`);
    this.#start(serial);
  }

  #start(serial: string): void {
    const { order } = this.#recipe;
    const { id } = this.#batch;
    const { stores, phones } = this.#station;
    const job = this.#station.start(serial, order, {
      batch: id,
      pin: (track) =>
        stores.batches.pin(
          id,
          track.device,
          order.kind === 'update' ? newestForAll(track, order) : undefined,
        ),
    });
    this.#jobs.add(job);
    this.#standings.delete(serial);
    this.#tally = undefined;
    const stop = job.changed.on(() => {
      if (job.isRunning) return;
      stop();
      this.#jobs.delete(job);
      this.#tally = undefined;
      this.#considered.set(serial, stamp(phones.find(serial)));
      this.#standings.set(serial, standingAfter(job.record));
      this.changed.emit();
    });
    this.changed.emit();
  }

  #stand(standing: LineStatus): void {
    if (this.#standings.get(standing.serial)?.reason !== standing.reason) this.passedOver.emit(standing);
    this.#standings.set(standing.serial, standing);
    this.changed.emit();
  }
}

function stamp(attachment: Attachment | undefined): string {
  return `${attachment?.connection} ${attachment?.state}`;
}

function standingAfter(record: JobRecord): LineStatus {
  const { serial, error } = record;
  return error
    ? {
        serial,
        record,
        standing: 'failed',
        reason: `It failed in this batch, and waits for a retry. ${error.message}`,
      }
    : { serial, record, standing: 'done', reason: 'It is already done in this batch.' };
}
