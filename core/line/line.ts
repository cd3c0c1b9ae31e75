import { Emitter } from '../async/emitter.ts';
import { causeOf, problemOf } from '../errors.ts';
import { claimPhone, recallPhone } from '../job/claim.ts';
import type { Job } from '../job/job.ts';
import type { JobServices } from '../job/runner.ts';
import { checkOrderFields } from '../ledger/fields.ts';
import type { Fields } from '../ledger/record.ts';
import { type Batch, type BatchStats } from '../ledger/ledger.ts';
import { usesBootloader } from '../order/kinds.ts';
import { type LineOrder, lineOrderSchema } from '../order/line-order.ts';
import { CONSENT_WORD, usesServer, withoutPassword } from '../order/order.ts';
import { mountCache } from '../ota/identify.ts';
import { Phone } from '../phone/phone.ts';
import type { AttachedPhone } from '../phone/tracker.ts';
import { newestForAll } from '../plan/upgrade-path.ts';
import { joinProposals, type Proposal } from '../proposal/proposal.ts';
import { proposeEach } from '../proposal/propose.ts';
import { start } from '../proposal/start.ts';
import { type Skip, unreadable, whySamePhone } from '../proposal/takes.ts';
import type { DeviceIndex } from '../repository/repository.ts';
import type { Server } from '../repository/server.ts';
import { msg } from '../text/message.ts';
import { validate } from '../text/validate.ts';
import { worded } from '../text/worded.ts';
import { BatchFigures } from './batch-figures.ts';
import { decide, type LineStatus, type Standing, standingAfter } from './decide.ts';
import { LastJobs } from './last-jobs.ts';
import { requestRetry } from './retry.ts';

export interface LineView extends BatchStats {
  /** `draining` takes no more phones, but still has jobs. */
  readonly state: 'armed' | 'draining' | 'stopped';
  readonly recipe: LineOrder;
  readonly batch: Batch;
  readonly standings: readonly LineStatus[];
}

/** What the line has made of one connection. */
interface Entry {
  readonly phone: Phone;
  status?: LineStatus;
  considering?: boolean;
}

const LOOK_AGAIN_MS = 1000;

/** An armed line: it does each phone that is attached or gets plugged in, once in its batch. */
export class Line {
  readonly changed = new Emitter();
  /** A phone came that gets no job. */
  readonly passedOver = new Emitter<LineStatus>();
  /** Resolves once the line has been drained and its jobs have ended. */
  readonly stopped: Promise<void>;
  readonly #services: JobServices;
  readonly #order: LineOrder;
  /** A batch's pins are builds of one server, so the line keeps the one that it was armed with. */
  readonly #server: Server | undefined;
  readonly #fields: Fields;
  readonly #draining = new AbortController();
  readonly #jobs = new Set<Job>();
  /** By connection. */
  readonly #entries = new Map<string, Entry>();
  readonly #figures: BatchFigures;
  readonly #lastJobs: LastJobs;

  /** It goes on with the open batch of the same order, unless `newBatch` ends that. */
  static async arm(
    services: JobServices,
    given: LineOrder,
    newBatch = false,
    fields?: Fields,
  ): Promise<Line> {
    const { ledger } = services.stores;
    const order = validate(given, lineOrderSchema, msg("The line's order"));
    const checked = checkOrderFields(fields, false);
    const server = usesServer(order.order) ? services.servers.current : undefined;
    const batch = await ledger.batches.open(order, server?.address ?? null, newBatch);
    ledger.floor?.join();
    return new Line(services, order, server, checked, await BatchFigures.of(ledger, batch));
  }

  private constructor(
    services: JobServices,
    order: LineOrder,
    server: Server | undefined,
    fields: Fields,
    figures: BatchFigures,
  ) {
    const { phones, runner, stores } = services;
    this.#services = services;
    this.#order = order;
    this.#server = server;
    this.#fields = fields;
    this.#figures = figures;
    this.#lastJobs = new LastJobs(stores);
    // Whoever ends the batch, at any station, stops this line with it.
    figures.changed.on(() => (figures.now.batch.endedAt ? this.drain() : this.changed.emit()));
    const held = new DisposableStack();
    if (stores.ledger.floor) held.defer(stores.ledger.history.changed.on(() => figures.markStale()));
    held.use(setInterval(() => void figures.countIfDue(), LOOK_AGAIN_MS));
    held.use(services.awake.hold('screen'));
    held.defer(phones.changed.on(() => this.#look()));
    held.use(setInterval(() => this.#look(true), LOOK_AGAIN_MS));
    runner.closing.addEventListener('abort', () => this.drain(), { signal: this.#draining.signal });
    this.stopped = new Promise((resolve) =>
      this.changed.on(() => this.state === 'stopped' && resolve(held.dispose())),
    );
    // Not at once, so that whoever armed the line can listen first.
    const forInstall = usesBootloader(order.order)
      ? [phones.watchBootloaders(), services.recipes.index()]
      : [];
    void Promise.allSettled([phones.start(), ...forInstall]).then(() => setImmediate(() => this.#look()));
  }

  get state(): LineView['state'] {
    if (!this.#draining.signal.aborted) return 'armed';
    return this.#jobs.size > 0 ? 'draining' : 'stopped';
  }

  get view(): LineView {
    return {
      state: this.state,
      recipe: { ...this.#order, order: withoutPassword(this.#order.order) },
      standings: [...this.#entries.values()].flatMap(({ status }) => status ?? []),
      ...this.#figures.now,
    };
  }

  /** A line that has stopped does not notice by itself that a job of its batch was confirmed. */
  recount(): Promise<void> {
    return this.#figures.count();
  }

  /** Takes no more phones, and lets running jobs finish. */
  drain(): void {
    this.#draining.abort();
    this.changed.emit();
  }

  /** Lets a phone that failed in this batch be run again, now or when it is next plugged in. */
  async retry(name: string): Promise<void> {
    const record = this.view.standings.find(({ id }) => id === name)?.record;
    if (record?.error) this.#services.stores.requests.leave(`job ${record.id}`, 'retry');
    else await requestRetry(this.#services.stores, name, this.#figures.now.batch.id);
    this.#look(true);
  }

  /** `again` also takes another look at the phones that wait, or that failed. */
  #look(again = false): void {
    if (this.state !== 'armed') return;
    const { phones, runner } = this.#services;
    for (const connection of this.#entries.keys())
      if (!phones.onConnection(connection) && this.#entries.delete(connection)) this.changed.emit();
    for (const attachment of phones.list()) {
      // adb shows every phone as offline for a moment.
      if (attachment.state === 'offline' || runner.on(attachment)) continue;
      const known = this.#entries.get(attachment.connection);
      if (
        known &&
        (known.considering || !again || ['done', 'excluded'].includes(known.status?.standing ?? ''))
      )
        continue;
      const entry = known ?? { phone: new Phone(phones, attachment.id) };
      this.#entries.set(attachment.connection, entry);
      entry.considering = true;
      this.#consider(attachment, entry)
        .catch((error: unknown) =>
          this.#skip(attachment, entry, { standing: 'waiting', ...worded({ reason: causeOf(error) }) }),
        )
        .finally(() => (entry.considering = false));
    }
  }

  async #consider(attachment: AttachedPhone, entry: Entry): Promise<void> {
    const { stores, phones, runner } = this.#services;
    const { phone, status } = entry;
    if (status?.record) {
      // Only a retry, or a person's word for an end that was not seen, changes what a failed phone is.
      const [stored] = await Promise.allSettled([stores.ledger.history.get(status.record.id)]);
      const record = (stored.status === 'fulfilled' && stored.value) || status.record;
      if (!record.error)
        return this.#figures.count().then(() => this.#set(entry, { ...status, ...standingAfter(record) }));
      if (stores.requests.peek(`job ${record.id}`) !== 'retry') return;
    }
    const { proposal, skip } = await this.#propose(phone);
    await recallPhone(stores, phone);
    let last = await this.#lastJobs.of(phone, this.#figures.now.batch);
    await using unused = new AsyncDisposableStack();
    const wanted = decide(this.#order.order, last, skip) === 'start';
    if (wanted) await this.#figures.noticeEnd(stores.ledger.batches);
    const claim = wanted ? unused.use(await claimPhone(stores, phone)) : undefined;
    // Another station may have ended a job on it before this one got the claim.
    if (claim) last = await this.#lastJobs.of(phone, this.#figures.now.batch);
    const decision = decide(this.#order.order, last, skip);
    if (this.state !== 'armed' || !phones.onConnection(attachment.connection) || runner.on(attachment))
      return;
    if (decision !== 'start') return this.#skip(attachment, entry, decision);
    // Its other link may have been taken while the ledger was asked.
    if (whySamePhone(phone, this.#taken())) return;
    if (last) stores.requests.take(`job ${last.record.id}`);
    this.#entries.delete(attachment.connection);
    this.#lastJobs.forget(phone);
    // Whoever armed the line gave consent for every phone that it takes.
    await start(this.#services, proposal, CONSENT_WORD, {
      claim,
      server: this.#server,
      fields: this.#fields,
      batch: this.#figures.now.batch.id,
      pin: (index) => this.#pin(index),
      onJob: (job) => this.#follow(job),
    });
    unused.move();
  }

  /** Unlike a command, the line waits for a phone that it cannot read: its batch must know which phone it is. */
  async #propose(phone: Phone): Promise<{ proposal: Proposal; skip: Skip | undefined }> {
    const { signal } = this.#draining;
    const request = { ...this.#order, phones: [phone], selection: 'all' } as const;
    const options = { readsEvery: true, alreadyTaken: () => this.#taken() };
    const proposal = joinProposals(await Promise.all(proposeEach(this.#services, request, signal, options)));
    const { reading, problem } = proposal.taken[0] ?? {};
    try {
      if (reading && 'session' in reading) await mountCache(phone, reading, signal);
    } catch (error) {
      return { proposal, skip: unreadable(problemOf(error)) };
    }
    return { proposal, skip: problem ? unreadable(problem) : proposal.skipped[0]?.skip };
  }

  /** The attached phones that have a job, or have had one. */
  #taken(): Phone[] {
    const finished = [...this.#entries.values()].filter(({ status }) => status?.record);
    return [...finished, ...this.#services.runner.running].map(({ phone }) => phone);
  }

  #follow(job: Job): void {
    const { phone } = job;
    this.#jobs.add(job);
    const stop = job.changed.on(() => {
      if (job.isRunning) return;
      stop();
      // At once, before the next look takes the phone for one that has just come. It may have another serial now.
      const attachment = phone.isConnected ? phone.attachment : undefined;
      if (attachment) {
        const { id, serial, connection } = attachment;
        this.#entries.set(connection, {
          phone,
          status: { id, serial, skipped: false, ...standingAfter(job.record) },
        });
      }
      void this.#figures.count().then(() => {
        this.#jobs.delete(job);
        this.changed.emit();
      });
    });
    this.changed.emit();
  }

  async #pin(index: DeviceIndex): Promise<number | undefined> {
    const { order } = this.#order;
    const { device, channel } = index;
    if (!usesServer(order)) return undefined;
    // `-c rc` and `--upgrade` mean another channel for each release, and each channel counts its own builds.
    const model = channel.name === order.channel ? device : `${device} ${channel.name}`;
    const pinned = await this.#services.stores.ledger.batches.pin(
      this.#figures.now.batch.id,
      model,
      newestForAll(index, usesBootloader(order) ? { filter: 'full' } : order),
    );
    if (this.#figures.now.batch.pins[model] !== pinned) await this.#figures.count();
    return pinned;
  }

  #skip({ id, serial }: AttachedPhone, entry: Entry, skip: Standing): void {
    if (this.state !== 'armed' || entry.status?.reason === skip.reason) return;
    const status = { id, serial, skipped: true, ...skip };
    this.#set(entry, status);
    this.passedOver.emit(status);
  }

  #set(entry: Entry, status: LineStatus): void {
    entry.status = status;
    this.changed.emit();
  }
}
