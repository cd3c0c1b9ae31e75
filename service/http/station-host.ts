import { Emitter } from '../../core/async/emitter.ts';
import { remedyFor, SlipwayError } from '../../core/errors.ts';
import { UsbWatch } from '../../core/phone/usb.ts';
import { type PracticeOptions, PracticeStation } from '../../core/practice/station.ts';
import { watchPracticeUsb } from '../../core/practice/usb.ts';
import { PhoneMonitor } from '../../core/monitor/phone-monitor.ts';
import type { Job } from '../../core/job/job.ts';
import type { Fields } from '../../core/ledger/record.ts';
import { Line } from '../../core/line/line.ts';
import type { LineOrder } from '../../core/order/line-order.ts';
import type { Station } from '../../core/station/station.ts';
import { msg } from '../../core/text/message.ts';
import { Tasks } from './tasks.ts';

export interface StationHostOptions {
  /** Gives the real station. It is called at most once, when that is first shown, and the host closes what it gives. */
  readonly open: () => Station | Promise<Station>;
  /** Start on the practice bench. */
  readonly practice?: boolean | PracticeOptions;
}

/** A station, with all that shows it. */
interface ActiveStation {
  readonly station: Station;
  readonly bench: PhoneMonitor;
  readonly tasks: Tasks;
  readonly held: AsyncDisposableStack;
  line?: Line;
}

/** The station that is being served, real or practice, with its bench and its line. */
export class StationHost implements AsyncDisposable {
  /** Often: on every step of every job. */
  readonly changed = new Emitter();
  /** A job of the real or the practice station, before its first step. */
  readonly started = new Emitter<Job>();
  readonly #options: StationHostOptions;
  /** It goes on watching its phones during practice, so that its cards are still there and still true. */
  #real: ActiveStation | undefined;
  #active!: ActiveStation;
  #switching: Promise<void> | undefined;
  #arming = false;
  #revision = 0;

  static async open(options: StationHostOptions): Promise<StationHost> {
    const stationHost = new StationHost(options);
    stationHost.#active = await stationHost.#open(Boolean(options.practice));
    return stationHost;
  }

  private constructor(options: StationHostOptions) {
    this.#options = options;
  }

  get station(): Station {
    return this.#active.station;
  }

  get bench(): PhoneMonitor {
    return this.#active.bench;
  }

  get tasks(): Tasks {
    return this.#active.tasks;
  }

  /** The line that was last armed, also after it has stopped. */
  get line(): Line | undefined {
    return this.#active.line;
  }

  /** The station, where it is the practice bench. */
  get practice(): PracticeStation | undefined {
    return this.station instanceof PracticeStation ? this.station : undefined;
  }

  /** Rises when the history, the settings or the server change. */
  get revision(): number {
    return this.#revision;
  }

  async arm(order: LineOrder, newBatch?: boolean, fields?: Fields): Promise<Line> {
    if (this.#arming || (this.line && this.line.state !== 'stopped')) throw stillRunning();
    const active = this.#active;
    this.#arming = true;
    const line = await Line.arm(active.station, order, newBatch, fields).finally(
      () => (this.#arming = false),
    );
    active.line = line;
    line.changed.on(() => this.changed.emit());
    this.changed.emit();
    return line;
  }

  /** A line that runs it takes no more phones. One that has stopped is forgotten, so that nobody is offered to go on with it. */
  async endBatch(id: string): Promise<void> {
    const active = this.#active;
    if (this.#arming) throw stillRunning();
    await active.station.stores.ledger.batches.end(id);
    const line = active.line?.view.batch.id === id ? active.line : undefined;
    line?.drain();
    await line?.recount();
    if (line?.state === 'stopped' && active.line === line) active.line = undefined;
    this.#revise();
  }

  async setPractice(practice: boolean): Promise<void> {
    while (this.#switching) await Promise.allSettled([this.#switching]);
    if (practice === Boolean(this.practice)) return;
    await (this.#switching = this.#switch(practice).finally(() => (this.#switching = undefined)));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.allSettled([this.#switching]);
    await this.#active.held.disposeAsync();
    await this.#real?.held.disposeAsync();
  }

  async #switch(practice: boolean): Promise<void> {
    this.#refuseToHideWork();
    const next = await this.#open(practice);
    // A practice bench that is not kept gets closed. Work may have begun while it was opening.
    await using left = new AsyncDisposableStack();
    let unwanted = next;
    left.defer(() => (unwanted === this.#real ? undefined : unwanted.held.disposeAsync()));
    this.#refuseToHideWork();
    [unwanted, this.#active] = [this.#active, next];
    this.#revise();
  }

  #refuseToHideWork(): void {
    const working =
      this.station.jobs.length > 0 || this.#arming || this.line?.state === 'armed' || this.tasks.anyRunning;
    if (this.practice || !working) return;
    throw new SlipwayError('busy', msg('The practice bench would hide real work that is going on.'), {
      remedy: remedyFor('busy', 'stationAtWork'),
    });
  }

  async #open(practice: boolean): Promise<ActiveStation> {
    const { open, practice: options } = this.#options;
    if (!practice) return (this.#real ??= await this.#activate(await open(), new UsbWatch()));
    const station = await PracticeStation.open(typeof options === 'object' ? options : {});
    return this.#activate(station, watchPracticeUsb(station.phones));
  }

  async #activate(station: Station, usb: UsbWatch): Promise<ActiveStation> {
    await using held = new AsyncDisposableStack();
    held.use(station);
    const bench = held.use(new PhoneMonitor(station, usb));
    const tasks = held.use(new Tasks());
    const { ledger, settings, overrides, hooks, savedOrders } = station.stores;
    for (const { changed } of [bench, tasks, station.cache])
      held.defer(changed.on(() => this.changed.emit()));
    for (const { changed } of [
      ledger.history,
      station.stores.changes,
      settings,
      overrides,
      hooks,
      savedOrders,
      station.servers,
    ])
      held.defer(changed.on(() => this.#revise()));
    held.defer(
      bench.jobsFinished.on(() => {
        if (active.line?.state === 'stopped') void active.line.recount();
        this.#revise();
      }),
    );
    ledger.floor?.join();
    held.defer(station.started.on((job) => this.started.emit(job)));
    held.defer(() => active.line?.drain());
    const active: ActiveStation = { station, bench, tasks, held: held.move() };
    return active;
  }

  #revise(): void {
    this.#revision++;
    this.changed.emit();
  }
}

function stillRunning(): SlipwayError {
  return new SlipwayError('busy', msg('The line is still running.'), {
    remedy: remedyFor('busy', 'stationAtWork'),
  });
}
