import { remedyFor, SlipwayError } from '../errors.ts';
import { msg } from '../text/message.ts';
import { isUrl } from './source.ts';

/** Answers as a PAC script does: `PROXY host:port; DIRECT`. */
type ProxyResolver = (url: string) => Promise<string>;

const SCHEMES: Record<string, string> = { PROXY: 'http', HTTPS: 'https', SOCKS5: 'socks5' };

let resolver: ProxyResolver | undefined;

/** Like the proxy variables, this holds for the whole process. Only Electron can read the system's settings. */
export function followSystemProxy(resolve: ProxyResolver | undefined): void {
  resolver = resolve;
}

/** The proxy that the system's settings give for an address. Undefined is a direct connection. */
export async function systemProxyFor(url: string): Promise<string | undefined> {
  const answer = (await resolver?.(url)) || 'DIRECT';
  for (const choice of answer.split(';')) {
    const [kind = '', address] = choice.trim().split(/\s+/);
    if (kind === 'DIRECT') return undefined;
    if (SCHEMES[kind]) return `${SCHEMES[kind]}://${address}`;
  }
  throw new SlipwayError(
    'network',
    msg("The system's proxy is of a kind that Slipway cannot use: {answer}.", { answer }),
    {
      remedy: remedyFor('network', 'proxyKind'),
    },
  );
}

/** As curl reads it: the lower-case name first, and the scheme may be left out. */
export function proxyFromEnvironment(variable: 'HTTP_PROXY' | 'HTTPS_PROXY'): string | undefined {
  const text = (process.env[variable.toLowerCase()] ?? process.env[variable])?.trim();
  const address = text && !isUrl(text) ? `http://${text}` : text;
  if (!address || URL.canParse(address)) return address;
  // Not quoted, since it may hold a password.
  throw new SlipwayError('network', msg('{variable} is not the address of a proxy.', { variable }), {
    remedy: remedyFor('network', 'badProxy'),
  });
}
