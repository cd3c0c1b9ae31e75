import { abortable } from '../core/async/wait.ts';
import { type StationOptions, withEnvironment } from '../core/config/options.ts';
import type { Pace } from '../core/practice/traits.ts';
import type { Station } from '../core/station/station.ts';
import type { Stores } from '../core/home/stores.ts';
import { findHome, type Home } from '../core/store/home.ts';
import type { Interrupts } from './interrupts.ts';
import { Output } from './terminal/output.ts';

export interface GlobalFlags {
  readonly json?: boolean;
  readonly home?: string;
  readonly server?: string;
  readonly archiveMaster?: string;
  readonly recipes?: string;
  readonly profile?: string;
  readonly ca?: string;
  readonly proxy?: string;
  readonly allowHttp?: boolean;
  /** From the folder of -C. */
  readonly timeoutSeconds?: number;
  readonly adb?: string[];
  readonly ledger?: string;
  readonly practice?: boolean;
  readonly practicePhones?: number;
}

/** One run of a command: its output, its interrupts, and the station, which is opened only if asked for. */
export class Invocation implements AsyncDisposable {
  readonly flags: GlobalFlags;
  readonly out: Output;
  readonly interrupts: Interrupts;
  readonly #opened = new AsyncDisposableStack();
  #station: Promise<Station> | undefined;

  constructor(flags: GlobalFlags, interrupts: Interrupts) {
    this.flags = flags;
    this.out = new Output(flags.json ?? false);
    this.interrupts = interrupts;
  }

  /** Aborted by the first Ctrl-C. */
  get signal(): AbortSignal {
    return this.interrupts.first;
  }

  get isPractice(): boolean {
    return this.flags.practice === true || this.flags.practicePhones !== undefined;
  }

  get options(): StationOptions {
    const { home, adb, server: address, archiveMaster, profile, ca, proxy, allowHttp } = this.flags;
    const { timeoutSeconds, recipes, ledger } = this.flags;
    const server = { address, archiveMaster, profile, ca, proxy, allowHttp, timeoutSeconds };
    return withEnvironment({ home, adb, server, recipes, ledger });
  }

  get home(): Home {
    return findHome(this.options.home);
  }

  station(pace?: Pace): Promise<Station> {
    return (this.#station ??= this.#open(pace).then((station) => this.#opened.use(station)));
  }

  /** For a command that needs no phone and no server. */
  async stores(): Promise<Stores> {
    if (this.isPractice || this.#station) return (await this.station()).stores;
    const { Stores } = await import('../core/home/stores.ts');
    return this.#opened.use(new Stores(this.options.home, this.options.ledger));
  }

  /** For a command that reads past jobs. A practice bench starts with none, so it first updates its phones. */
  async storesWithJobs(): Promise<Stores> {
    if (!this.isPractice) return this.stores();
    const station = await this.station({ msPerKiB: 0, bootMs: 20, commandMs: 2 });
    this.out.note(
      'The practice bench keeps nothing between commands. These jobs are run now, as an example.',
    );
    await station.phones.awaitAny(this.signal, station.timings.attachMs);
    const jobs = station.phones.list().map(({ id }) => station.start(id, { kind: 'update' }));
    await abortable(Promise.all(jobs.map(({ ended }) => ended)), this.signal);
    return station.stores;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#opened.disposeAsync();
  }

  async #open(pace?: Pace): Promise<Station> {
    if (!this.isPractice) {
      const station = (await import('../core/station/open.ts')).openStation(this.options);
      if (station.stores.settings.value('offline') === 'yes')
        this.out.note('Slipway is set to work offline. The server may have newer versions.');
      return station;
    }
    this.out.note(
      'Practice bench: these phones are simulated. Real phones and your history are not changed.',
    );
    const { PracticeStation } = await import('../core/practice/station.ts');
    return PracticeStation.open({ phones: this.flags.practicePhones, pace });
  }
}
