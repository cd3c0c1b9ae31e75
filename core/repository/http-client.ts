import type { Dispatcher } from 'undici';
import { collect } from '../async/collect.ts';
import { abortable } from '../async/wait.ts';
import { messageOf, remedyFor, SlipwayError } from '../errors.ts';
import { MessageError } from '../errors/message-error.ts';
import { KiB, MiB } from '../limits.ts';
import { msg } from '../text/message.ts';
import { Agents, type HttpOptions } from './agents.ts';
import { isUnknownAuthority, tlsFailure } from './certificates.ts';
import { ServerBusy } from './retry-policy.ts';
import { parseHttpUrl } from './source.ts';

export type { HttpOptions };
export type Response = Dispatcher.ResponseData;

export interface Get {
  readonly headers: Record<string, string>;
  /** How long the server may send nothing while it is being waited for. */
  readonly silenceMs: number;
  readonly mayDowngrade: boolean;
  readonly signal: AbortSignal;
}

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 10;
const MAX_DISCARDED = 128 * KiB;

/** One GET. It follows redirects, but from HTTPS to HTTP only where the caller allows that. */
export class HttpClient {
  readonly #agents: Agents;
  readonly #caFile: string | undefined;
  #hasAnswered = false;
  /** Reading the system's store is slow, so it waits for a server that needs it. */
  #withSystemStore = false;

  constructor(options: HttpOptions) {
    this.#agents = new Agents(options);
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
        throw new SlipwayError(
          'tls',
          msg('{url} redirects to plain HTTP: {url2}.', { url: url.href, url2: next.href }),
          { remedy },
        );
      }
      url = next;
    }
    throw new SlipwayError(
      'network',
      msg('{url} redirects more than {maxRedirects} times.', {
        url: start.href,
        maxRedirects: MAX_REDIRECTS,
      }),
    );
  }

  close(): Promise<void> {
    return this.#agents.close();
  }

  async #requestTrusted(url: URL, get: Get): Promise<Response> {
    const withSystemStore = this.#withSystemStore;
    try {
      return await this.#request(url, get, withSystemStore);
    } catch (cause) {
      if (withSystemStore || !isUnknownAuthority(cause))
        throw tlsFailure(cause, url.host, this.#caFile) ?? proxyRefusal(cause, url.host) ?? cause;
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
    const timer = setTimeout(() => silent.abort(new MessageError(msg('there is no answer'))), silenceMs);
    try {
      const agent = await abortable(this.#agents.for(url, withSystemStore), signal);
      const response = agent.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: 'GET',
        headers: { 'user-agent': 'Slipway', ...headers },
        bodyTimeout: silenceMs,
        highWaterMark: MiB,
        signal,
      });
      return await abortable(response, signal);
    } finally {
      clearTimeout(timer);
    }
  }
}

function proxyRefusal(cause: unknown, host: string): SlipwayError | undefined {
  const [, status] = /^Proxy response \((40[37])\)/.exec(messageOf(cause)) ?? [];
  if (!status) return undefined;
  return new SlipwayError(
    'network',
    msg('The proxy refuses {host}: it answers {status}.', { host, status }),
    {
      cause,
      remedy: remedyFor('network', 'proxyRefuses'),
    },
  );
}

export function headerOf({ headers }: Response, name: string): string | undefined {
  return [headers[name]].flat()[0];
}

/** Frees the connection for the next request without waiting on a body that nobody wants. */
export function discard({ body }: Response): void {
  collect(body, MAX_DISCARDED, 'answer').catch(() => {});
}
