import { createSecureContext, getCACertificates } from 'node:tls';
import { directPool } from './direct-pool.ts';
import type { Pool } from './pool.ts';
import type { Proxies } from './proxy-pool.ts';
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
export class Pools {
  readonly #ca: string[];
  readonly #proxies: Proxies;
  readonly #pools = new Map<string, Promise<Pool>>();
  #isClosed = false;

  constructor({ ca, proxy }: HttpOptions) {
    this.#ca = ca ? [ca] : [];
    this.#proxies = {
      httpProxy: proxy ?? proxyFromEnvironment('HTTP_PROXY'),
      httpsProxy: proxy ?? proxyFromEnvironment('HTTPS_PROXY'),
    };
  }

  async for(url: URL, withSystemStore: boolean): Promise<Pool> {
    const { httpProxy, httpsProxy } = this.#proxies;
    const system = httpProxy || httpsProxy ? undefined : await systemProxyFor(url.href);
    if (this.#isClosed) throw new Error('the client was closed');
    const key = `${withSystemStore} ${system}`;
    const proxies = system ? { httpProxy: system, httpsProxy: system } : this.#proxies;
    const pool = this.#pools.get(key) ?? this.#create(proxies, withSystemStore);
    this.#pools.set(key, pool);
    return pool;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled([...this.#pools.values()].map(async (pool) => (await pool).close()));
  }

  async #create(proxies: Proxies, withSystemStore: boolean): Promise<Pool> {
    const more = [...this.#ca, ...(withSystemStore ? getCACertificates('system') : [])];
    // Made once: given `ca`, each connection would parse every certificate anew.
    const context =
      more.length > 0 ? createSecureContext({ ca: [...getCACertificates(), ...more] }) : undefined;
    if (!proxies.httpProxy && !proxies.httpsProxy) return directPool(context);
    return (await import('./proxy-pool.ts')).proxyPool(proxies, context);
  }
}
