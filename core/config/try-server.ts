import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { SlipwayError } from '../errors.ts';
import { readCertificates } from '../repository/certificates.ts';
import { type Server, spelledOut } from '../repository/server.ts';
import { isUrl } from '../repository/source.ts';
import { msg } from '../text/message.ts';
import { asFingerprint } from '../trust/fingerprint.ts';
import { rootFromFile } from '../trust/root.ts';
import type { Servers } from './servers.ts';

/** A person is waiting at a form. */
const PATIENCE_SECONDS = 5;

/** Throws unless the server's files are there, and its list of channels is signed under its root key. */
export async function tryServer(servers: Servers, server: Server): Promise<void> {
  const { address, archiveMaster, ca } = server;
  if (!isUrl(address) && !isAbsolute(address)) {
    throw new SlipwayError('usage', msg('{address} is not an address or a full path.', { address }), {
      remedy: msg('Write https:// before the host, or choose a folder with Browse.'),
    });
  }
  const place = spelledOut(address);
  const rootFile = archiveMaster && !asFingerprint(archiveMaster) ? archiveMaster : undefined;
  const path = [isUrl(place) ? undefined : place, rootFile, ca].find((path) => path && !existsSync(path));
  if (path)
    throw new SlipwayError('usage', msg('{path} does not exist.', { path }), {
      remedy: msg('Check the path.'),
    });
  if (rootFile) await rootFromFile(rootFile);
  if (ca) await readCertificates(ca);
  await servers.verify({ ...server, address: place, timeoutSeconds: PATIENCE_SECONDS });
}
