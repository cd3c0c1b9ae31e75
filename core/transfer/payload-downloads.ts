import { createHash } from 'node:crypto';
import type { Pause } from '../async/pause.ts';
import { abortable, together } from '../async/wait.ts';
import type { Cache, Lease } from '../cache/cache.ts';
import type { Digests } from '../cache/digests.ts';
import type { Download, DownloadView } from '../cache/download.ts';
import { hasCode } from '../errors.ts';
import { totalSize } from '../repository/image-index.ts';
import { verifySignature } from '../trust/signature.ts';
import { VERSION } from '../version.ts';
import type { Payload } from '../plan/payload.ts';

/** In bytes. `isStalled` where a source has sent nothing for some seconds. */
export type OnDownload = (done: number, total: number, isStalled?: boolean) => void;

/** A damaged download is fetched once more. */
const MAX_BAD_DOWNLOADS = 2;

/** One job's hold on its payloads in the cache: it gets them, verifies them, and replaces a damaged copy. */
export class PayloadDownloads implements Disposable {
  readonly #cache: Cache;
  readonly #payloads: readonly Payload[];
  readonly #pause: Pause;
  readonly #onProgress: OnDownload;
  readonly #held = new DisposableStack();
  readonly #leases = new Map<Payload, Lease>();
  readonly #badDownloads = new Map<Payload, number>();
  readonly #bytes = new Map<Payload, number>();

  /** `onProgress` is called only where something has to be downloaded. */
  constructor(cache: Cache, payloads: readonly Payload[], pause: Pause, onProgress: OnDownload) {
    this.#cache = cache;
    this.#payloads = payloads;
    this.#pause = pause;
    this.#onProgress = onProgress;
    using held = new DisposableStack();
    held.use(cache.pin(payloads));
    cache.makeRoom(payloads);
    cache.checkDisk(payloads);
    held.defer(pause.changed.on(() => this.#leases.forEach((lease) => lease.setPaused(pause.on))));
    this.#held.use(held.move());
    for (const payload of payloads) this.#bytes.set(payload, payload.size - cache.missingBytes([payload]));
  }

  /** Where the payloads lie in the cache, once they are verified. */
  get paths(): string[] {
    return this.#payloads.flatMap((payload) => this.#leases.get(payload)?.download.path ?? []);
  }

  /** Checksum and signature. Files come one at a time, in the order of the pushes that wait for them. */
  async verifyAll(signal: AbortSignal): Promise<Map<Payload, Digests>> {
    const digests = new Map<Payload, Digests>();
    let turn: Promise<unknown> = Promise.resolve();
    const tasks = this.#payloads.map((payload) => {
      const arrived = Promise.withResolvers<void>();
      const before = turn;
      turn = arrived.promise;
      return async (signal: AbortSignal): Promise<void> => {
        await abortable(before, signal);
        await this.use(payload, async (download) => {
          const signed = checkSignature(download, payload);
          // A damaged file fails both checks, and the checksum tells it better.
          signed.catch(() => {});
          digests.set(payload, await abortable(download.digests, signal));
          arrived.resolve();
          await abortable(signed, signal);
        });
      };
    });
    await together(signal, ...tasks);
    return digests;
  }

  /** Runs `work` on the payload's download, and again on a new one where that turns out damaged. */
  async use<T>(payload: Payload, work: (download: Download) => Promise<T>): Promise<T> {
    for (;;) {
      const lease = this.#leases.get(payload) ?? this.#lease(payload);
      try {
        return await work(lease.download);
      } catch (error) {
        if (!hasCode(error, 'checksum-mismatch')) throw error;
        if (this.#leases.get(payload) !== lease) continue;
        // A cached copy that has rotted is no fault of the server's, and does not count.
        const bad = (this.#badDownloads.get(payload) ?? 0) + Number(lease.download.fromScratch);
        this.#badDownloads.set(payload, bad);
        if (bad >= MAX_BAD_DOWNLOADS) throw error;
        this.#lease(payload, lease.download);
        lease[Symbol.dispose]();
      }
    }
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  #lease(payload: Payload, distrusted?: Download): Lease {
    const lease = this.#held.use(this.#cache.lease(payload, distrusted));
    let reported: DownloadView | undefined;
    const report = (): void => {
      const { view } = lease.download;
      if (!view || this.#leases.get(payload) !== lease) return;
      if (view.done === reported?.done && view.stalled === reported.stalled) return;
      reported = view;
      this.#bytes.set(payload, view.done);
      const done = [...this.#bytes.values()].reduce((sum, bytes) => sum + bytes, 0);
      const isStalled = [...this.#leases.values()].some(({ download }) => download.view?.stalled);
      this.#onProgress(done, totalSize(this.#payloads), isStalled);
    };
    this.#held.defer(lease.download.changed.on(report));
    this.#leases.set(payload, lease);
    lease.setPaused(this.#pause.on);
    report();
    return lease;
  }
}

async function checkSignature(download: Download, { parsed, signature }: Payload): Promise<void> {
  if (!parsed) return;
  // Beside the file, these decide the verdict. Whether the keys are still trusted was settled by the parsed.
  const key = createHash('sha256').update(VERSION).update(signature);
  for (const signer of parsed.keys) key.update(signer.write());
  await download.check(key.digest('hex'), (chunks) => verifySignature(parsed, chunks));
}
