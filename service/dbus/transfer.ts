import type { Download } from '../../core/cache/download.ts';
import type { Plan } from '../../core/plan/resolver/resolve.ts';
import type { Prefetch } from '../../core/monitor/prefetch.ts';
import type { Offer } from '../../core/plan/offer.ts';
import type { Station } from '../../core/station/station.ts';
import type { Progress } from '../../core/job/progress.ts';
import type { Send } from './protocol.ts';

/** One update's download into the host's cache, told as DownloadStarted, UpdateProgress and UpdatePaused. */
export class Transfer {
  readonly done: Promise<Plan>;
  readonly #prefetch: Prefetch;
  readonly #downloads: () => Download[];
  readonly #send: Send;
  readonly #listening = new DisposableStack();
  #percentage: number;
  #eta = 0;
  #paused = false;

  constructor(station: Station, offer: Offer, send: Send) {
    const { cache } = station;
    const { images, size } = offer.path.plan;
    const files = images.flatMap((image) => image.files);
    this.#send = send;
    this.#percentage = percentageOf(size - cache.missingBytes(files), size);
    this.#downloads = () => files.flatMap(({ checksum }) => cache.download(checksum) ?? []);
    this.#prefetch = station.prefetch(offer);
    this.#listening.defer(this.#prefetch.progressed.on((progress) => this.#advance(progress)));
    // `slipway pause` can also hold a download, from another process.
    this.#listening.defer(cache.changed.on(() => this.#noticePause()));
    this.done = this.#finish();
    send('DownloadStarted');
    this.report();
  }

  get isPaused(): boolean {
    return this.#paused;
  }

  /** Says where it stands. */
  report(): void {
    if (this.#paused) this.#send('UpdatePaused', this.#percentage);
    else this.#send('UpdateProgress', this.#percentage, this.#eta);
  }

  setPaused(paused: boolean): void {
    this.#prefetch.pause.set(paused);
    if (!paused) for (const download of this.#downloads()) download.setPaused(false);
    this.#noticePause();
  }

  /** No signal follows. What has arrived is kept. */
  cancel(): void {
    this.#listening.dispose();
    this.#prefetch.cancel();
  }

  async #finish(): Promise<Plan> {
    using listening = this.#listening;
    const plan = await this.#prefetch.done;
    if (this.#percentage < 100 && !listening.disposed)
      this.#advance({ stage: 'downloading', done: 1, total: 1 });
    return plan;
  }

  #advance({ done = 0, total = 0, bytesPerSecond }: Progress): void {
    this.#percentage = percentageOf(done, total);
    this.#eta = bytesPerSecond ? Math.ceil(((total - done) / bytesPerSecond) * 10) / 10 : 0;
    if (!this.#paused) this.report();
  }

  #noticePause(): void {
    const held = this.#downloads().some(({ view }) => view?.paused && view.done < view.total);
    const paused = this.#prefetch.pause.on || held;
    if (paused === this.#paused) return;
    this.#paused = paused;
    this.report();
  }
}

function percentageOf(done: number, total: number): number {
  return total > 0 ? Math.floor((done / total) * 100) : 0;
}
