import { never } from '../../core/async/wait.ts';
import { SlipwayError } from '../../core/errors.ts';
import { type ChannelSummary, listChannels } from '../../core/repository/channels.ts';
import type { Order, PathChoice } from '../../core/order/order.ts';
import type { JobRecord } from '../../core/ledger/record.ts';
import type { JobOptions } from '../../core/job/context.ts';
import type { Phone } from '../../core/phone/phone.ts';
import { startOne } from '../../core/proposal/start.ts';
import type { Station } from '../../core/station/station.ts';
import { mergeChoices } from '../system-image/configuration.ts';
import { noOnlyPhone, type Reading, readPhone } from '../system-image/reading.ts';

/** The phone behind an object, with what was chosen for it. With no phone, it says why there is none. */
export class PhoneView {
  attached: Phone | undefined;
  readonly #station: Station;
  #configured: PathChoice;
  #asked: PathChoice = {};
  #last: Reading | undefined;

  constructor(station: Station, configured: PathChoice) {
    this.#station = station;
    this.#configured = configured;
  }

  get choice(): PathChoice {
    return mergeChoices(this.#configured, this.#asked);
  }

  get lastUpdate(): string {
    return this.#last?.lastUpdate ?? '';
  }

  choose(change: PathChoice): void {
    this.#asked = { ...this.#asked, ...change };
  }

  /** Once it is updated, only the phone knows its build. */
  forgetBuild(): void {
    this.#configured = { ...this.#configured, build: undefined };
    this.choose({ build: undefined });
  }

  /** A phone in mid-job comes and goes, so what it said before stands until the job ends. */
  async read(signal = never()): Promise<Reading> {
    if (this.#last && this.attached && this.#station.jobOf(this.attached.id)) return this.#last;
    return (this.#last = await readPhone(this.#station, this.attached, this.choice, signal));
  }

  /** The channels that have images for its model, hidden ones too. */
  async channels(): Promise<ChannelSummary[]> {
    const { device } = await this.read();
    const repository = await this.#station.servers.repository();
    return listChannels((await repository.catalogue()).channels, device || undefined);
  }

  /** Runs a job to its end, and throws where it fails. `onRebooting` is called for its first reboot. */
  async work(order: Order, onRebooting: () => void, options?: JobOptions): Promise<JobRecord> {
    if (!this.attached) throw noOnlyPhone(this.#station.phones);
    const job = await startOne(this.#station, this.attached, order, options);
    const stop = job.progress.progressed.on(({ stage }) => {
      if (stage !== 'rebooting') return;
      stop();
      onRebooting();
    });
    const record = await job.ended;
    if (record.error) throw new SlipwayError(record.error.code, record.error.message, record.error);
    return record;
  }
}
