import type { Emitter } from '../async/emitter.ts';
import { Pause } from '../async/pause.ts';
import { abortable } from '../async/wait.ts';
import type { Cache } from '../cache/cache.ts';
import { SlipwayError } from '../errors.ts';
import { msg } from '../text/message.ts';
import { PayloadDownloads } from '../transfer/payload-downloads.ts';
import type { Plan } from '../plan/resolver/resolve.ts';
import type { Offer } from '../plan/offer.ts';
import { planInstall } from '../plan/install-plan.ts';
import { type Progress, JobProgress } from '../job/progress.ts';

/** Brings a path's files into the cache and verifies them. It touches no phone. */
export class Prefetch {
  readonly pause = new Pause();
  readonly progressed: Emitter<Progress>;
  /** The plan that was fetched: where the server lacks files, the best that it has. */
  readonly done: Promise<Plan>;
  readonly #progress = new JobProgress(undefined);
  readonly #cancelling = new AbortController();

  constructor(cache: Cache, offer: Offer) {
    this.progressed = this.#progress.progressed;
    this.done = this.#run(cache, offer, this.#cancelling.signal).finally(() => this.#progress.end());
  }

  /** What has arrived is kept, and a download that a job needs goes on. */
  cancel(): void {
    this.#cancelling.abort(new SlipwayError('cancelled', msg('The download was cancelled.')));
  }

  async #run(cache: Cache, offer: Offer, signal: AbortSignal): Promise<Plan> {
    const { passes, plan } = await abortable(planInstall(offer), signal);
    const payloads = passes.flatMap((pass) => pass.payloads);
    using downloads = new PayloadDownloads(cache, payloads, this.pause, (done, total) =>
      this.#progress.progress('downloading', done, total),
    );
    await downloads.verifyAll(signal);
    return plan;
  }
}
