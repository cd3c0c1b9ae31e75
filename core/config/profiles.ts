import { resolve } from 'node:path';
import { SlipwayError } from '../errors.ts';
import { type Server, serverSchema, spelledOut } from '../repository/server.ts';
import { msg } from '../text/message.ts';
import { validate } from '../text/validate.ts';
import { asFingerprint } from '../trust/fingerprint.ts';
import { HIDDEN } from '../order/order.ts';
import type { Config } from './config.ts';

/** Paths are made absolute, since the profile will be used from other folders. */
export function saveProfile({ profiles }: Config, name: string, given: Server): Server {
  if (name.trim() === '') throw new SlipwayError('usage', msg('A profile needs a name.'));
  const { address, archiveMaster, ca, ...rest } = validate(given, serverSchema, msg('The server'));
  const server = {
    ...rest,
    address: spelledOut(address),
    archiveMaster: archiveMaster && (asFingerprint(archiveMaster) ?? resolve(archiveMaster)),
    ca: ca && resolve(ca),
  };
  profiles.set(name, server);
  return server;
}

/** Whether there was one. Removing the profile in use goes back to UBports. */
export function removeProfile({ profiles, settings }: Config, name: string): boolean {
  if (settings.get('profile') === name) settings.delete('profile');
  return profiles.delete(name);
}

/** The server as it may be shown: a proxy's address may hold a password, or a token as its user. */
export function withoutSecrets(server: Server): Server {
  const proxy = URL.parse(server.proxy ?? '');
  if (!proxy?.username && !proxy?.password) return server;
  proxy.username &&= HIDDEN;
  proxy.password &&= HIDDEN;
  return { ...server, proxy: proxy.href };
}
