import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { MiddlewareHandler } from 'hono';
import { msg, withTerminalText } from '../../core/text/message.ts';
import { Refusal } from './refusal.ts';

const unbracketed = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

export function isLoopback(host: string): boolean {
  const name = unbracketed(host);
  return name === 'localhost' || name === '::1' || (isIP(name) === 4 && name.startsWith('127.'));
}

/**
 * Turns away pages of other sites, also those whose DNS name has been pointed at this computer.
 * The port is not compared with our own, since an SSH tunnel changes it.
 */
export function sameSite(boundTo: string): MiddlewareHandler {
  const names = [boundTo, hostname(), `${hostname()}.local`].map((name) => name.toLowerCase());
  const isOurs = (name: string): boolean =>
    isLoopback(name) || (!isLoopback(boundTo) && (isIP(unbracketed(name)) !== 0 || names.includes(name)));
  return (context, next) => {
    const asked = URL.parse(`http://${context.req.header('host') ?? ''}`);
    if (!asked || !isOurs(asked.hostname)) {
      throw new Refusal(
        403,
        msg('The Host header does not name this station.'),
        msg('Use the address that it printed.'),
      );
    }
    const origin = context.req.header('origin');
    if (origin !== undefined && URL.parse(origin)?.host !== asked.host) {
      throw new Refusal(
        403,
        msg('The request comes from a page of another site.'),
        msg("Use the station's own window."),
      );
    }
    return next();
  };
}

export function bearer(token: string): MiddlewareHandler {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return (context, next) => {
    const given = /^Bearer +(\S+)$/i.exec(context.req.header('authorization') ?? '')?.[1] ?? '';
    if (timingSafeEqual(digest(given), digest(token))) return next();
    context.header('WWW-Authenticate', 'Bearer');
    throw new Refusal(
      401,
      given ? msg("The token is not this station's.") : msg('The request has no token.'),
      withTerminalText(
        msg('Use the token that the station printed when it started.'),
        'Send `Authorization: Bearer TOKEN`, with the token that the station printed when it started.',
      ),
    );
  };
}
