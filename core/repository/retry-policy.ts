import { sleep } from '../async/wait.ts';
import { causeOf, SlipwayError, systemCode } from '../errors.ts';
import { MessageError } from '../errors/message-error.ts';
import { type Message, msg } from '../text/message.ts';

export interface NetworkTimings {
  /** How long one request may stay silent. */
  readonly silenceMs: number;
  /** How long to keep trying while nothing new arrives. */
  readonly patienceMs: number;
  /** The same, for a server that has never answered and refuses outright. */
  readonly refusedMs: number;
}

export const NETWORK_TIMINGS: NetworkTimings = { silenceMs: 21_000, patienceMs: 45_000, refusedMs: 8000 };

export function timingsWithin(patienceMs: number): NetworkTimings {
  const { silenceMs, refusedMs } = NETWORK_TIMINGS;
  return {
    silenceMs: Math.min(silenceMs, patienceMs),
    patienceMs,
    refusedMs: Math.min(refusedMs, patienceMs),
  };
}

/** Its own texts are for programmers. */
const UNDICI_CAUSES: Record<string, Message> = {
  UND_ERR_CONNECT_TIMEOUT: msg('there is no answer'),
  UND_ERR_BODY_TIMEOUT: msg('the answer stopped'),
  UND_ERR_SOCKET: msg('the connection was closed'),
};

const FIRST_BACKOFF_MS = 100;
const LONGEST_BACKOFF_MS = 4000;

/** An answer that asks to be tried again. */
export class ServerBusy extends MessageError {
  readonly waitMs: number;

  constructor(status: number, retryAfter = '') {
    super(msg('the server answers {status}', { status }));
    const wait = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
    this.waitMs = wait > 0 ? wait : 0;
  }
}

/** Decides, for one file, whether and when a failed request is tried again. */
export class RetryPolicy {
  readonly #url: URL;
  readonly #timings: NetworkTimings;
  readonly #hasAnswered: () => boolean;
  #since = performance.now();
  #failures = 0;

  constructor(url: URL, timings: NetworkTimings, hasAnswered: () => boolean) {
    this.#url = url;
    this.#timings = timings;
    this.#hasAnswered = hasAnswered;
  }

  get silenceMs(): number {
    const { silenceMs, patienceMs } = this.#timings;
    return Math.ceil(Math.min(silenceMs, Math.max(patienceMs - this.#idleMs, silenceMs / 5)));
  }

  progressed(): void {
    this.#since = performance.now();
    this.#failures = 0;
  }

  /** Waits until the next try is due, or throws where there will be none. */
  async after(cause: unknown, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (cause instanceof SlipwayError) throw cause;
    const code = systemCode(cause);
    const refused =
      ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'ENETUNREACH'].includes(code) && !this.#hasAnswered();
    const backoff = Math.min(FIRST_BACKOFF_MS * 2 ** this.#failures++, LONGEST_BACKOFF_MS);
    // The jitter keeps the stations of one factory from all coming back at the same moment.
    const wait = Math.max(
      backoff * (0.75 + Math.random() / 4),
      cause instanceof ServerBusy ? cause.waitMs : 0,
    );
    if (this.#idleMs + wait > (refused ? this.#timings.refusedMs : this.#timings.patienceMs)) {
      throw new SlipwayError(
        'network',
        msg('{url} could not be fetched: {cause}.', {
          url: this.#url.href,
          cause: UNDICI_CAUSES[code] ?? causeOf(cause),
        }),
        {
          cause,
        },
      );
    }
    await sleep(wait, signal);
  }

  get #idleMs(): number {
    return performance.now() - this.#since;
  }
}
