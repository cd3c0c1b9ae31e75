import type { SecureContext } from 'node:tls';
import { EnvHttpProxyAgent } from 'undici';
import { messageOf, remedyFor, SlipwayError } from '../errors.ts';
import { MiB } from '../limits.ts';
import type { Pool, Request, Response } from './pool.ts';

export interface Proxies {
  readonly httpProxy?: string;
  readonly httpsProxy?: string;
}

/** Through an HTTP, HTTPS or SOCKS5 proxy, except to the hosts in NO_PROXY. */
export function proxyPool(proxies: Proxies, secureContext: SecureContext | undefined): Pool {
  const tls: { secureContext?: SecureContext } = secureContext ? { secureContext } : {};
  const agent = new EnvHttpProxyAgent({
    allowH2: false,
    ...proxies,
    connect: tls,
    requestTls: tls,
    proxyTls: tls,
  });

  async function get(url: URL, { headers, silenceMs, signal }: Request): Promise<Response> {
    try {
      return await agent.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: 'GET',
        headers,
        bodyTimeout: silenceMs,
        highWaterMark: MiB,
        signal,
      });
    } catch (cause) {
      const [, status] = /^Proxy response \((40[37])\)/.exec(messageOf(cause)) ?? [];
      if (!status) throw cause;
      const remedy = remedyFor('network', 'proxyRefuses');
      throw new SlipwayError('network', `The proxy refuses ${url.host}: it answers ${status}.`, {
        cause,
        remedy,
      });
    }
  }

  return { get, close: () => agent.destroy() };
}
