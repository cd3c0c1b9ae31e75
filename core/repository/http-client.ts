import { createSecureContext, getCACertificates } from 'node:tls';
import { type Dispatcher, EnvHttpProxyAgent } from 'undici';
import { abortable } from '../async/wait.ts';
import { messageOf, remedyFor, SlipwayError } from '../errors.ts';
import { MiB } from '../limits.ts';
import { ServerBusy } from './retry-policy.ts';
import { isUrl, parseHttpUrl } from './source.ts';

export interface HttpOptions {
  /** PEM certificates to trust beside the usual ones. */
  readonly ca?: string;
  /** Takes the place of HTTPS_PROXY and HTTP_PROXY. */
  readonly proxy?: string;
}

export interface Get {
  readonly headers: Record<string, string>;
  readonly mayDowngrade: boolean;
  readonly silenceMs: number;
  readonly signal: AbortSignal;
}

export type Response = Dispatcher.ResponseData;

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 10;

/** One GET. It follows redirects itself, because undici would follow one from HTTPS to HTTP. */
export class HttpClient {
  readonly #agent: Dispatcher;
  #hasAnswered = false;

  constructor({ ca, proxy }: HttpOptions) {
    // Made once: given `ca`, each connection would parse every certificate anew.
    const tls = ca ? { secureContext: createSecureContext({ ca: [...getCACertificates(), ca] }) } : {};
    // Over HTTP/2 all downloads would share one connection's window and its stalls.
    this.#agent = new EnvHttpProxyAgent({
      allowH2: false,
      httpProxy: proxy ?? proxyFrom('HTTP_PROXY'),
      httpsProxy: proxy ?? proxyFrom('HTTPS_PROXY'),
      connect: tls,
      requestTls: tls,
      proxyTls: tls,
    });
  }

  get hasAnswered(): boolean {
    return this.#hasAnswered;
  }

  async get(start: URL, get: Get): Promise<Response> {
    let url = start;
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      const response = await this.#request(url, get);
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
    return this.#agent.destroy();
  }

  /** While it connects or waits for a proxy's tunnel, undici heeds neither a signal nor its own time limits. */
  async #request(url: URL, { headers, silenceMs, signal: caller }: Get): Promise<Response> {
    const silent = new AbortController();
    const signal = AbortSignal.any([caller, silent.signal]);
    const timer = setTimeout(() => silent.abort(new Error('there is no answer')), silenceMs);
    try {
      const answer = this.#agent.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: 'GET',
        headers: { 'user-agent': 'Slipway', ...headers },
        bodyTimeout: silenceMs,
        highWaterMark: MiB,
        signal,
      });
      return await abortable(answer, signal);
    } catch (cause) {
      const [, status] = /^Proxy response \((40[37])\)/.exec(messageOf(cause)) ?? [];
      if (!status) throw cause;
      const remedy = remedyFor('network', 'proxyRefuses');
      throw new SlipwayError('network', `The proxy refuses ${url.host}: it answers ${status}.`, {
        cause,
        remedy,
      });
    } finally {
      clearTimeout(timer);
    }
  }
}

/** As curl reads it: the lower-case name first, and the scheme may be left out. */
function proxyFrom(variable: string): string | undefined {
  const text = (process.env[variable.toLowerCase()] ?? process.env[variable])?.trim();
  const address = text && !isUrl(text) ? `http://${text}` : text;
  if (!address || URL.canParse(address)) return address;
  // Not quoted, since it may hold a password.
  throw new SlipwayError('network', `${variable} is not the address of a proxy.`, {
    remedy: remedyFor('network', 'badProxy'),
  });
}

export function headerOf({ headers }: Response, name: string): string | undefined {
  return [headers[name]].flat()[0];
}

/** Frees the connection for the next request without waiting on a body that nobody wants. */
export function discard({ body }: Response): void {
  body.on('error', () => {});
  body.dump().catch(() => body.destroy());
}
