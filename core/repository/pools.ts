import { createSecureContext, getCACertificates, type SecureContext } from 'node:tls';
import { type Dispatcher, EnvHttpProxyAgent } from 'undici';
import { proxyFromEnvironment, systemProxyFor } from './proxy.ts';

export interface HttpOptions {
  /** PEM certificates to trust beside the usual ones. */
  readonly ca?: string;
  /** Where `ca` came from, for messages. */
  readonly caFile?: string;
  /** Takes the place of HTTPS_PROXY and HTTP_PROXY. */
  readonly proxy?: string;
}

/** The connection pools of one client, by the proxy that they use and the authorities that they trust. */
export class Agents {
  readonly #ca: string[];
  readonly #proxies: { readonly httpProxy?: string; readonly httpsProxy?: string };
  readonly #agents = new Map<string, Dispatcher>();
  #isClosed = false;

  constructor({ ca, proxy }: HttpOptions) {
    this.#ca = ca ? [ca] : [];
    this.#proxies = {
      httpProxy: proxy ?? proxyFromEnvironment('HTTP_PROXY'),
      httpsProxy: proxy ?? proxyFromEnvironment('HTTPS_PROXY'),
    };
  }

  async for(url: URL, withSystemStore: boolean): Promise<Dispatcher> {
    const { httpProxy, httpsProxy } = this.#proxies;
    const system = httpProxy || httpsProxy ? undefined : await systemProxyFor(url.href);
    if (this.#isClosed) throw new Error('the client was closed');
    const key = `${withSystemStore} ${system}`;
    const agent = this.#agents.get(key) ?? this.#create(system, withSystemStore);
    this.#agents.set(key, agent);
    return agent;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#agents.values()].map((agent) => agent.destroy()));
  }

  #create(systemProxy: string | undefined, withSystemStore: boolean): Dispatcher {
    const more = [...this.#ca, ...(withSystemStore ? getCACertificates('system') : [])];
    // Made once: given `ca`, each connection would parse every certificate anew.
    const tls: { secureContext?: SecureContext } = {};
    if (more.length > 0) tls.secureContext = createSecureContext({ ca: [...getCACertificates(), ...more] });
    return new EnvHttpProxyAgent({
      // Over HTTP/2 all downloads would share one connection's window and its stalls.
      allowH2: false,
      ...(systemProxy ? { httpProxy: systemProxy, httpsProxy: systemProxy } : this.#proxies),
      connect: tls,
      requestTls: tls,
      proxyTls: tls,
    });
  }
}
