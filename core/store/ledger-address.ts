import { SlipwayError } from '../errors.ts';
import { msg } from '../text/message.ts';

export const LEDGER_FORM = msg(
  'an address such as postgres://USER:PASSWORD@HOST/DATABASE. In the password, write # as %23, / as %2F, ? as %3F and % as %25',
);
export const MASK = '********';

/** Undefined for text that is no address. A stray # or / in a password would make its start pass for the host. */
export function parseLedgerAddress(text: string): URL | undefined {
  const url = URL.parse(text.trim());
  if (!url || !['postgres:', 'postgresql:'].includes(url.protocol)) return undefined;
  const isCut = url.hash !== '' || url.pathname.includes('@') || (!url.username && url.search.includes('@'));
  const hasHost = url.hostname !== '' || url.searchParams.has('host');
  return hasHost && !isCut && !/%(?![0-9a-f]{2})/i.test(url.href) ? url : undefined;
}

export function requireLedgerAddress(text: string): URL {
  const url = parseLedgerAddress(text);
  if (url) return url;
  // It is not quoted, since nobody can tell which part of it is the password.
  throw new SlipwayError('usage', msg("The ledger's address is not valid."), {
    remedy: msg('Give {expects}.', { expects: LEDGER_FORM }),
  });
}

/** The address as it may be shown. */
export function maskLedgerAddress(text: string): string {
  const url = parseLedgerAddress(text);
  if (!url) return text.trim() && MASK;
  if (url.password) url.password = MASK;
  url.search = url.search.replace(/([?&]\w*password=)[^&]*/gi, `$1${MASK}`);
  return url.href;
}
