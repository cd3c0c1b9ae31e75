import { addAbortListener } from 'node:events';
import type { ClientRequest, IncomingMessage } from 'node:http';
import type { SecureContext } from 'node:tls';
import type { Pool, Request, Response } from './pool.ts';

// An import of node:http would read all its exports, and so load Node's WebSocket client at every start.
const http = process.getBuiltinModule('node:http');
const https = process.getBuiltinModule('node:https');

/** Node's own client, since undici takes 25 MiB more to compile its parser. */
export function directPool(secureContext: SecureContext | undefined): Pool {
  const plain = new http.Agent({ keepAlive: true });
  const secure = new https.Agent({ keepAlive: true, secureContext });

  function get(url: URL, { headers, silenceMs, signal }: Request): Promise<Response> {
    const [client, agent] = url.protocol === 'https:' ? [https, secure] : [http, plain];
    const request = client.get(url.origin + url.pathname + url.search, { agent, headers });
    let toEnd: ClientRequest | IncomingMessage = request;
    // Not Node's `signal` option, which throws out of the event loop where a whole body waits unread.
    const aborting = addAbortListener(signal, () => toEnd.destroy(signal.reason as Error));
    request.on('close', () => aborting[Symbol.dispose]());
    return new Promise((resolve, reject) => {
      request.on('error', reject).on('response', (body) => {
        toEnd = body;
        // Or a body with no length would seem to end where its connection broke.
        request.on('error', (error) => body.destroy(error));
        request.setTimeout(silenceMs).on('timeout', () => {
          // While bytes wait here to be read, it is not the server that is slow.
          if (body.readableLength > 0) request.setTimeout(silenceMs);
          else body.destroy(new Error('the answer stopped'));
        });
        resolve({ statusCode: body.statusCode ?? 0, headers: body.headers, body });
      });
    });
  }

  function close(): Promise<void> {
    plain.destroy();
    secure.destroy();
    return Promise.resolve();
  }

  return { get, close };
}
