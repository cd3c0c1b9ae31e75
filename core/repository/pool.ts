import type { Readable } from 'node:stream';

export interface Request {
  readonly headers: Record<string, string>;
  /** How long the server may send nothing of a body that is being waited for. */
  readonly silenceMs: number;
  readonly signal: AbortSignal;
}

export interface Response {
  readonly statusCode: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: Readable;
}

/** HTTP/1.1 connections that are kept for the next request. Over HTTP/2, all downloads would share one's stalls. */
export interface Pool {
  get(url: URL, request: Request): Promise<Response>;
  close(): Promise<void>;
}
