import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type ConnectionOptions, getCACertificates } from 'node:tls';
import { remedyFor, SlipwayError } from '../../errors.ts';
import { type Message, msg } from '../../text/message.ts';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const PARAMETERS = ['ssl', 'sslmode', 'sslrootcert', 'sslcert', 'sslkey'];

/** False is plain text. */
export type Tls = ConnectionOptions | false;

/** The address without what `tlsChoices` reads from it, since the driver gives those words other meanings. */
export function withoutTls(address: URL): string {
  const url = new URL(address);
  for (const name of PARAMETERS) url.searchParams.delete(name);
  return url.href;
}

/** The ways to connect, in the order in which to try them. The address and the environment mean what they do to psql. */
export function tlsChoices({ searchParams, hostname }: URL, env = process.env): Tls[] {
  const given = (name: string): string | undefined =>
    searchParams.get(name) || env[`PG${name.toUpperCase()}`] || undefined;
  const root = given('sslrootcert') ?? usualRootFile(env);
  const isSystem = root === 'system';
  // `ssl=true` is no word of psql's own, and has always had the certificate checked here.
  const usualMode =
    isSystem || ['true', '1'].includes(searchParams.get('ssl') ?? '') ? 'verify-full' : 'prefer';
  const mode = given('sslmode') ?? usualMode;
  if (!MODES.includes(mode)) throw refusal(msg('"{mode}" is not a value of sslmode.', { mode }));
  if (isSystem && mode !== 'verify-full') throw refusal(msg('sslrootcert=system needs sslmode=verify-full.'));
  const isSocket = /^(\/|%2f)/i.test(searchParams.get('host') ?? hostname);
  if (mode === 'disable' || isSocket) return [false];
  if (mode === 'verify-ca' && !root) throw refusal(msg('sslmode=verify-ca needs sslrootcert.'));

  const read = (path: string | undefined): Buffer | undefined => (path ? readFileSync(path) : undefined);
  const tls: ConnectionOptions = {
    cert: read(given('sslcert')),
    key: read(given('sslkey')),
    ca: root && !isSystem ? read(root) : mode === 'verify-full' ? trustedBySystem() : undefined,
    rejectUnauthorized: mode === 'verify-full' || root !== undefined,
    ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
  return mode === 'prefer' ? [tls, false] : mode === 'allow' ? [false, tls] : [tls];
}

function usualRootFile({ APPDATA }: NodeJS.ProcessEnv): string | undefined {
  const folder =
    process.platform === 'win32' ? join(APPDATA ?? '', 'postgresql') : join(homedir(), '.postgresql');
  return [join(folder, 'root.crt')].find((path) => existsSync(path));
}

function trustedBySystem(): string[] {
  return [...getCACertificates('system'), ...getCACertificates('default')];
}

function refusal(message: Message): SlipwayError {
  return new SlipwayError('ledger-unreachable', message, {
    remedy: remedyFor('ledger-unreachable', 'sslmode'),
  });
}
