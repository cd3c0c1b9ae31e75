import { collect } from '../async/collect.ts';
import { abortable } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { KiB } from '../limits.ts';
import { isUnknownAuthority, tlsFailure } from './certificates.ts';
import type { Request, Response } from './pool.ts';
import { type HttpOptions, Pools } from './pools.ts';
import { ServerBusy } from './retry-policy.ts';
import { parseHttpUrl } from './source.ts';

export type { HttpOptions, Response };

export interface Get extends Request {
  readonly mayDowngrade: boolean;
}

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 10;
const MAX_DISCARDED = 128 * KiB;

/** One GET. It follows redirects, but from HTTPS to HTTP only where the caller allows that. */
export class HttpClient {
  readonly #pools: Pools;
  readonly #caFile: string | undefined;
  #hasAnswered = false;
  /** Reading the system's store is slow, so it waits for a server that needs it. */
  #withSystemStore = false;

  constructor(options: HttpOptions) {
    this.#pools = new Pools(options);
    this.#caFile = options.caFile;
  }

  get hasAnswered(): boolean {
    return this.#hasAnswered;
  }

  async get(start: URL, get: Get): Promise<Response> {
    let url = start;
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      const response = await this.#requestTrusted(url, get);
      this.#hasAnswered = true;
      const status = response.statusCode;
      if (status >= 500 || status === 429 || status === 408) {
        discard(response);
        throw new ServerBusy(status, headerOf(response, 'retry-after'));
      }
      const location = headerOf(response, 'location');
      if (!REDIRECTS.includes(status) || !location) return response;

      discard(response);
      const next = parseHttpUrl(location, url);
      if (url.protocol === 'https:' && next.protocol === 'http:' && !get.mayDowngrade) {
        const remedy = remedyFor('tls', 'downgrade');
        throw new SlipwayError('tls', `${url.href} redirects to plain HTTP: ${next.href}.`, { remedy });
      }
      url = next;
    }
    throw new SlipwayError('network', `${start.href} redirects more than ${MAX_REDIRECTS} times.`);
  }

  close(): Promise<void> {
    return this.#pools.close();
  }

  async #requestTrusted(url: URL, get: Get): Promise<Response> {
    const withSystemStore = this.#withSystemStore;
    try {
      return await this.#request(url, get, withSystemStore);
    } catch (cause) {
      if (withSystemStore || !isUnknownAuthority(cause))
        throw tlsFailure(cause, url.host, this.#caFile) ?? cause;
      this.#withSystemStore = true;
      return this.#requestTrusted(url, get);
    }
  }

  /** While it connects or waits for a proxy's tunnel, undici heeds neither a signal nor its own time limits. */
  async #request(
    url: URL,
    { headers, silenceMs, signal: caller }: Get,
    withSystemStore: boolean,
  ): Promise<Response> {
    const silent = new AbortController();
    const signal = AbortSignal.any([caller, silent.signal]);
    const timer = setTimeout(() => silent.abort(new Error('there is no answer')), silenceMs);
    try {
      const pool = await abortable(this.#pools.for(url, withSystemStore), signal);
      const request = { headers: { 'user-agent': 'Slipway', ...headers }, silenceMs, signal };
      return await abortable(pool.get(url, request), signal);
    } finally {
      clearTimeout(timer);
    }
  }
}

export function headerOf({ headers }: Response, name: string): string | undefined {
  return [headers[name]].flat()[0];
}

/** Frees the connection for the next request without waiting on a body that nobody wants. */
export function discard({ body }: Response): void {
  collect(body, MAX_DISCARDED, 'An answer').catch(() => {});
}
