import { createReadStream, statSync } from 'node:fs';
import http, { type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import https from 'node:https';
import { join, posix } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { generate } from 'selfsigned';
import { Pacer } from './pacer.ts';
import { listen } from './ports.ts';

export interface Request {
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
  /** 1 for the first request for this path. */
  readonly attempt: number;
}

export interface Fault {
  /** Answers with this status, `headers` and `body`, in place of the file. */
  status?: number;
  headers?: Record<string, string>;
  /** Without `status`, it is served as if it were the file. */
  body?: string | Uint8Array;
  ignoreRange?: boolean;
  /** Sends no Content-Length. */
  chunked?: boolean;
  /** Cuts the connection after this many bytes of the body. */
  dropAfter?: number;
  /** Goes quiet after this many bytes of the body, until `resume` settles. 0 sends no headers either. */
  silentAfter?: number;
  resume?: Promise<unknown>;
}

let identity: ReturnType<typeof generate> | undefined;

function loopbackIdentity() {
  return (identity ??= generate([{ name: 'commonName', value: 'Slipway tests' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [
      { name: 'basicConstraints', cA: true },
      { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] },
    ],
  }));
}

/** Serves a folder on loopback, as a static host does, or as badly as `fault` says. */
export class WebServer {
  url = '';
  /** PEM. It is its own authority. */
  certificate = '';
  /** For all connections together. */
  bytesPerSecond: number | undefined;
  fault: ((request: Request) => Fault | undefined | false | Promise<Fault | undefined>) | undefined;
  readonly requests: Request[] = [];
  /** Bytes of files sent, by path. */
  readonly sent = new Map<string, number>();
  readonly #folder: string;
  readonly #pacer = new Pacer();
  #server: http.Server;

  constructor(folder: string) {
    this.#folder = folder;
  }

  static async start(folder: string, scheme: 'https' | 'http' = 'https') {
    const web = new WebServer(folder);
    const { cert, private: key } = await loopbackIdentity();
    web.#server = scheme === 'https' ? https.createServer({ cert, key }) : http.createServer();
    web.#server.on('request', (request, response) =>
      web.#answer(request, response).catch(() => response.destroy()),
    );
    web.certificate = cert;
    web.url = `${scheme}://127.0.0.1:${await listen(web.#server)}`;
    return web;
  }

  /** Bytes sent for all paths that start so. */
  sentUnder(prefix: string) {
    return [...this.sent].reduce((sum, [path, bytes]) => sum + (path.startsWith(prefix) ? bytes : 0), 0);
  }

  requestsFor(path: string) {
    return this.requests.filter((request) => request.path === path);
  }

  async close() {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }

  async #answer({ url, headers }: IncomingMessage, response: ServerResponse) {
    const path = posix.normalize(decodeURIComponent(new URL(url, this.url).pathname));
    const request = { path, headers, attempt: this.requestsFor(path).length + 1 };
    this.requests.push(request);
    const fault = (await this.fault?.(request)) || {};
    if (fault.status) return response.writeHead(fault.status, fault.headers).end(fault.body);

    const file = join(this.#folder, path);
    const body = fault.body === undefined ? undefined : Buffer.from(fault.body);
    const info = body ? undefined : statSync(file, { throwIfNoEntry: false, bigint: true });
    if (!body && !info?.isFile()) return response.writeHead(404).end();
    if (info) {
      const etag = `"${info.ino}-${info.size}-${info.mtimeNs}"`;
      response.setHeader('etag', etag);
      if (headers['if-none-match'] === etag) return response.writeHead(304).end();
    }

    const size = body?.length ?? Number(info.size);
    const range = fault.ignoreRange ? null : /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? '');
    const start = Number(range?.[1] ?? 0);
    const end = Math.min(Number(range?.[2] || Infinity), size - 1);
    if (range && start > end) return response.writeHead(416, { 'content-range': `bytes */${size}` }).end();
    if (range) response.setHeader('content-range', `bytes ${start}-${end}/${size}`);
    if (!fault.chunked) response.setHeader('content-length', end + 1 - start);
    response.writeHead(range ? 206 : 200, fault.headers);
    if (size === 0) return response.end();

    const chunks = body ? [body.subarray(start, end + 1)] : createReadStream(file, { start, end });
    await pipeline(this.#deliver(chunks, path, fault, response), response);
  }

  async *#deliver(
    chunks: Iterable<Buffer> | AsyncIterable<Buffer>,
    path: string,
    fault: Fault,
    response: ServerResponse,
  ) {
    const closed = new Promise((resolve) => response.once('close', resolve));
    let untilFault = fault.dropAfter ?? fault.silentAfter ?? Infinity;
    for await (let chunk of chunks) {
      if (untilFault < chunk.length) {
        if (untilFault > 0) yield await this.#count(chunk.subarray(0, untilFault), path);
        // Ended, not destroyed, so that what was written arrives.
        if (fault.dropAfter !== undefined) setImmediate(() => response.socket?.end());
        await Promise.race([closed, fault.resume ?? closed]);
        if (response.destroyed) return;
        [chunk, untilFault] = [chunk.subarray(untilFault), Infinity];
      }
      untilFault -= chunk.length;
      yield await this.#count(chunk, path);
    }
  }

  async #count(chunk: Buffer, path: string) {
    await this.#pacer.spend(chunk.length, this.bytesPerSecond);
    this.sent.set(path, (this.sent.get(path) ?? 0) + chunk.length);
    return chunk;
  }
}
