import { createSecureContext, getCACertificates, type SecureContext } from 'node:tls';
import { type Dispatcher, EnvHttpProxyAgent } from 'undici';
import { MessageError } from '../errors/message-error.ts';
import { allowSlowLinks } from '../slow-links.ts';
import { msg } from '../text/message.ts';
import { proxyFromEnvironment, systemProxyFor } from './proxy.ts';
import { NETWORK_TIMINGS } from './retry-policy.ts';

export interface HttpOptions {
  /** PEM certificates to trust beside the usual ones. */
  readonly ca?: string;
  /** Where `ca` came from, for messages. */
  readonly caFile?: string;
  /** Takes the place of HTTPS_PROXY and HTTP_PROXY. */
  readonly proxy?: string;
}

interface Proxies {
  readonly httpProxy?: string;
  readonly httpsProxy?: string;
}

/** The kept connections of one client, by the proxy that they use and the authorities that they trust. */
export class Agents {
  readonly #ca: string[];
  readonly #proxies: Proxies;
  readonly #agents = new Map<string, Dispatcher>();
  #isClosed = false;

  constructor({ ca, proxy }: HttpOptions) {
    allowSlowLinks();
    this.#ca = ca ? [ca] : [];
    this.#proxies = {
      httpProxy: proxy ?? proxyFromEnvironment('HTTP_PROXY'),
      httpsProxy: proxy ?? proxyFromEnvironment('HTTPS_PROXY'),
    };
  }

  async for(url: URL, withSystemStore: boolean): Promise<Dispatcher> {
    const { httpProxy, httpsProxy } = this.#proxies;
    const system = httpProxy || httpsProxy ? undefined : await systemProxyFor(url.href);
    if (this.#isClosed) throw new MessageError(msg('the client was closed'));
    const key = `${withSystemStore} ${system}`;
    const proxies = system ? { httpProxy: system, httpsProxy: system } : this.#proxies;
    const agent = this.#agents.get(key) ?? this.#create(proxies, withSystemStore);
    this.#agents.set(key, agent);
    return agent;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled([...this.#agents.values()].map((agent) => agent.destroy()));
  }

  /** It connects directly where there is no proxy, and to the hosts in NO_PROXY. */
  #create(proxies: Proxies, withSystemStore: boolean): Dispatcher {
    const more = [...this.#ca, ...(withSystemStore ? getCACertificates('system') : [])];
    // Made once: given `ca`, each connection would parse every certificate anew.
    const tls: { secureContext?: SecureContext } =
      more.length > 0
        ? { secureContext: createSecureContext({ ca: [...getCACertificates(), ...more] }) }
        : {};
    const connect = { ...tls, timeout: NETWORK_TIMINGS.silenceMs };
    return new EnvHttpProxyAgent({
      // Over HTTP/2, all downloads would share one connection's stalls.
      allowH2: false,
      ...proxies,
      connect,
      requestTls: connect,
      proxyTls: connect,
    });
  }
}
