import { type StationOptions, withEnvironment } from '../core/config/options.ts';
import type { Station } from '../core/station/station.ts';
import type { Stores } from '../core/job/stores.ts';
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

  station(): Promise<Station> {
    return (this.#station ??= this.#open().then((station) => this.#opened.use(station)));
  }

  /** For a command that needs no phone and no server. */
  async stores(): Promise<Stores> {
    if (this.isPractice || this.#station) return (await this.station()).stores;
    const { Stores } = await import('../core/job/stores.ts');
    return this.#opened.use(new Stores(this.options.home, this.options.ledger));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#opened.disposeAsync();
  }

  async #open(): Promise<Station> {
    if (!this.isPractice) return (await import('../core/station/open.ts')).openStation(this.options);
    this.out.note(
      'Practice bench: simulated phones and a local channel. No real phone or history is touched.',
    );
    const { PracticeStation } = await import('../core/practice/station.ts');
    return PracticeStation.open({ phones: this.flags.practicePhones });
  }
}
