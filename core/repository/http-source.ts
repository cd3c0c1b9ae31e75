import { collect } from '../async/collect.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { MessageError } from '../errors/message-error.ts';
import type { Database } from '../store/database.ts';
import { decodeText } from '../text/decode.ts';
import { msg } from '../text/message.ts';
import { Documents, type StoredDocument } from './documents.ts';
import { discard, headerOf, HttpClient, type HttpOptions, type Response } from './http-client.ts';
import { NETWORK_TIMINGS, type NetworkTimings, RetryPolicy } from './retry-policy.ts';
import {
  baseOf,
  type DocumentRequest,
  MissingFile,
  type PayloadFile,
  type Source,
  tooLong,
  urlOf,
} from './source.ts';

export interface HttpSourceOptions extends HttpOptions {
  readonly allowHttp?: boolean;
  readonly timings?: NetworkTimings;
}

export class HttpSource implements Source {
  readonly address: string;
  readonly #documents: Documents;
  readonly #options: HttpSourceOptions;
  readonly #client: HttpClient;
  readonly #closing = new AbortController();

  constructor(base: URL, database: Database, options: HttpSourceOptions) {
    this.address = baseOf(base);
    this.#documents = new Documents(database, this.address);
    this.#options = options;
    this.#client = new HttpClient(options);
  }

  async document(path: string, request: DocumentRequest): Promise<Buffer | undefined> {
    const url = urlOf(this.address, path);
    if (url.protocol === 'http:' && !request.mayBePlain && !this.#options.allowHttp) {
      const remedy = remedyFor('tls', 'plainHttp');
      throw new SlipwayError('tls', msg('{url} is plain HTTP.', { url: url.href }), { remedy });
    }
    const signal = AbortSignal.any([this.#closing.signal]);
    const retries = this.#retryPolicy(url);
    const known = request.fresh ? undefined : this.#documents.get(path);
    for (;;) {
      let fetched: StoredDocument | undefined;
      try {
        fetched = await this.#fetchDocument(url, request, known, retries.silenceMs, signal);
      } catch (error) {
        await retries.after(error, signal);
        continue;
      }
      // One with no ETag is kept too, for work offline.
      if (fetched && fetched !== known) this.#documents.keep(path, fetched);
      return fetched?.body;
    }
  }

  async *payload(file: PayloadFile, offset: number, caller: AbortSignal): AsyncGenerator<Buffer> {
    const signal = AbortSignal.any([caller, this.#closing.signal]);
    const url = urlOf(this.address, file.path);
    const retries = this.#retryPolicy(url);
    let have = offset;
    for (;;) {
      try {
        const headers: Record<string, string> = have > 0 ? { range: `bytes=${have}-` } : {};
        const response = await this.#client.get(url, {
          headers,
          mayDowngrade: true,
          silenceMs: retries.silenceMs,
          signal,
        });
        // The server's file is shorter than what we hold: the checksum will say so.
        if (response.statusCode === 416) return discard(response);
        const { start, end } = this.#spanOf(response, url, file, have);
        const isSized = !file.onSize || end < file.size;
        if (isSized) file.onSize?.(end);
        let at = start;
        // Taken for the file, a portal's page would cost all that was downloaded before it.
        const mayBePage = start === 0 && headerOf(response, 'content-type')?.includes('html');
        for await (const chunk of mayBePage
          ? unlessWebPage(response, url)
          : (response.body as AsyncIterable<Buffer>)) {
          at += chunk.length;
          if (at > file.size) throw tooLong(file);
          // A server that ignores Range starts over. Skipping what we hold lets the file only ever grow.
          if (at <= have) continue;
          yield chunk.subarray(Math.max(0, chunk.length - (at - have)));
          have = at;
          retries.progressed();
        }
        if (at >= end || !isSized) return;
        throw new MessageError(msg('the answer ended early'));
      } catch (error) {
        if (have === file.size && !(error instanceof SlipwayError)) return;
        await retries.after(error, signal);
      }
    }
  }

  lacks(): Promise<boolean> {
    return Promise.resolve(false);
  }

  close(): Promise<void> {
    this.#closing.abort();
    return this.#client.close();
  }

  async #fetchDocument(
    url: URL,
    request: DocumentRequest,
    known: StoredDocument | undefined,
    silenceMs: number,
    signal: AbortSignal,
  ): Promise<StoredDocument | undefined> {
    const headers: Record<string, string> = known?.etag ? { 'if-none-match': known.etag } : {};
    if (request.fresh) headers['cache-control'] = 'no-cache';
    const response = await this.#client.get(url, {
      headers,
      mayDowngrade: request.mayBePlain ?? false,
      silenceMs,
      signal,
    });
    if (response.statusCode !== 200) {
      discard(response);
      if (response.statusCode === 304 && known?.etag) return known;
      if (response.statusCode === 404) return undefined;
      throw refusal(url, response);
    }
    const body = await collect(unlessWebPage(response, url), request.limit, url.href);
    return { body, etag: headerOf(response, 'etag') };
  }

  /** Which part of the file an answer starts at, and where the server says that the file ends. */
  #spanOf(response: Response, url: URL, file: PayloadFile, have: number): { start: number; end: number } {
    const range =
      response.statusCode === 206 &&
      /^bytes (\d+)-\d+\/(\d+)?/.exec(headerOf(response, 'content-range') ?? '');
    const start = range ? Number(range[1]) : 0;
    const end = Number((range ? range[2] : headerOf(response, 'content-length')) ?? file.size);
    if ((range || response.statusCode === 200) && start <= have && end <= file.size) return { start, end };

    discard(response);
    if (response.statusCode === 404) throw new MissingFile(this, file.path);
    throw response.statusCode < 300 && end > file.size ? tooLong(file) : refusal(url, response);
  }

  #retryPolicy(url: URL): RetryPolicy {
    return new RetryPolicy(url, this.#options.timings ?? NETWORK_TIMINGS, () => this.#client.hasAnswered);
  }
}

/** The body, unless it starts as HTML does. No file of a tree starts so. */
async function* unlessWebPage({ body }: Response, url: URL): AsyncGenerator<Buffer> {
  let start = '';
  for await (const chunk of body as AsyncIterable<Buffer>) {
    start ||= decodeText(chunk.subarray(0, 1024)).trimStart();
    if (start.startsWith('<')) {
      const remedy = remedyFor('network', 'webPage');
      throw new SlipwayError(
        'network',
        msg('{url} answers with a web page (HTML), not the file.', { url: url.href }),
        {
          remedy,
        },
      );
    }
    yield chunk;
  }
}

function refusal(url: URL, { statusCode }: Response): SlipwayError {
  return new SlipwayError(
    'network',
    msg('{url} could not be fetched: the server answers {statusCode}.', { url: url.href, statusCode }),
  );
}
