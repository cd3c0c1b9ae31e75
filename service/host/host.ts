import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer } from 'node:https';
import { type AddressInfo, isIPv6 } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import send from 'send';
import { causeOf, remedyFor, SlipwayError } from '../../core/errors.ts';
import { checkIsTree } from '../../core/publish/editor.ts';
import { treeAt } from '../../core/publish/tree.ts';
import type { Home } from '../../core/store/home.ts';
import { msg } from '../../core/text/message.ts';
import { certificateFor } from './certificate.ts';

export interface HostOptions {
  readonly folder: string;
  readonly home: Home;
  /** 0 takes a free one. */
  readonly port: number;
  /** The address to listen on. Loopback by default. */
  readonly address?: string;
}

export interface Host extends AsyncDisposable {
  readonly url: string;
  /** The path of the certificate that clients must trust. */
  readonly certificate: string;
}

const LOOPBACK = ['localhost', '127.0.0.1', '::1'];

/** Serves a published tree or a mirror over HTTPS, with ranges and ETags. */
export async function hostTree({ folder, home, port, address = '127.0.0.1' }: HostOptions): Promise<Host> {
  const root = treeAt(folder, home).folder;
  checkIsTree(root);
  const everywhere = address === '0.0.0.0' || address === '::';
  const names = new Set([...LOOPBACK, ...(everywhere ? ownNames() : [address])]);
  const { file, pem } = await certificateFor(home, [...names]);

  const server = createServer({ key: pem, cert: pem }, (request, response) => serve(root, request, response));
  try {
    await once(server.listen(port, address), 'listening');
  } catch (cause) {
    throw new SlipwayError(
      'busy',
      msg('Cannot listen on port {port} of {address}: {cause}.', { port, address, cause: causeOf(cause) }),
      {
        cause,
        remedy: remedyFor('busy', 'port'),
      },
    );
  }
  const name = everywhere ? hostname() : address;
  return {
    url: `https://${isIPv6(name) ? `[${name}]` : name}:${(server.address() as AddressInfo).port}`,
    certificate: file,
    async [Symbol.asyncDispose]() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

/** IPv6 addresses are left out: they change daily, and each change would mean a new certificate. */
function ownNames(): string[] {
  const addresses = Object.values(networkInterfaces()).flatMap((entries) => entries ?? []);
  return [hostname(), ...addresses.filter(({ family }) => family === 'IPv4').map(({ address }) => address)];
}

function serve(root: string, request: IncomingMessage, response: ServerResponse): void {
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    response.writeHead(405, { allow: 'GET, HEAD' }).end();
    return;
  }
  const [path = '/'] = (request.url ?? '/').split('?');
  // Names that start with a dot are the writer's lock and its unfinished work.
  send(request, path, { root, dotfiles: 'ignore', index: false })
    .on('directory', () => response.writeHead(404).end())
    .pipe(response);
}
