import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import { getRequestListener } from '@hono/node-server';
import { causeOf, remedyFor, SlipwayError, systemCode } from '../../core/errors.ts';
import { msg, withTerminalText } from '../../core/text/message.ts';
import { createApp } from './app.ts';
import { isLoopback } from './guards.ts';
import { toJson } from './route.ts';
import { StationHost, type StationHostOptions } from './station-host.ts';
import { StateStream } from './state-stream.ts';
import { stateOf } from './state.ts';

export interface ServeOptions extends StationHostOptions {
  /** Default: 127.0.0.1. */
  readonly host?: string;
  /** Default: any that is free. */
  readonly port?: number;
  /** Default: a new, random one. */
  readonly token?: string;
}

/** Disposing of it cancels what is running, and waits until each phone has been left safe. */
export interface ServedStation
  extends AsyncDisposable, Pick<StationHost, 'station' | 'bench' | 'line' | 'practice' | 'changed'> {
  /** The window's address. The token is in its fragment, which a browser sends to nobody. */
  readonly url: string;
  readonly origin: string;
  readonly token: string;
}

const TOKEN = /^[\w.~+/=-]{16,512}$/;

/** Serves the window and its API. `station`, `bench` and `line` follow a switch to the practice bench and back. */
export async function serveStation(options: ServeOptions): Promise<ServedStation> {
  const { host = '127.0.0.1', port = 0, token = randomBytes(24).toString('base64url') } = options;
  if (!TOKEN.test(token)) {
    throw new SlipwayError('usage', msg('A token has 16 to 512 letters, digits and . _ ~ + / = -'), {
      remedy: withTerminalText(msg('Choose a long, random token.'), 'Make one with `openssl rand -hex 24`.'),
    });
  }
  await using opening = new AsyncDisposableStack();
  const stationHost = opening.use(await StationHost.open(options));
  const stateStream = opening.use(
    new StateStream(stationHost.changed, () => toJson(stateOf(stationHost), isLoopback(host))),
  );
  const app = createApp(stationHost, stateStream, host, token);
  // The rest of the process keeps Node's own Request and Response.
  const listener = getRequestListener(app.fetch, { overrideGlobalObjects: false });
  const server = createServer((request, response) => void listener(request, response));
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    const code = systemCode(cause) === 'EADDRINUSE' ? 'busy' : 'usage';
    throw new SlipwayError(
      code,
      msg('The station cannot listen on {host}:{port}: {cause}.', { host, port, cause: causeOf(cause) }),
      {
        cause,
        remedy: remedyFor('busy', 'port'),
      },
    );
  });
  opening.defer(() => server.close().closeAllConnections());

  const held = opening.move();
  const origin = `http://${nameFor(host)}:${(server.address() as AddressInfo).port}`;
  return {
    origin,
    token,
    url: `${origin}/#${new URLSearchParams({ token })}`,
    changed: stationHost.changed,
    get station() {
      return stationHost.station;
    },
    get bench() {
      return stationHost.bench;
    },
    get line() {
      return stationHost.line;
    },
    get practice() {
      return stationHost.practice;
    },
    [Symbol.asyncDispose]: () => held.disposeAsync(),
  };
}

function nameFor(host: string): string {
  if (host === '0.0.0.0' || host === '::') return hostname();
  return isIPv6(host) ? `[${host}]` : host;
}
