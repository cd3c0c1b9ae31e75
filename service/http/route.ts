import { Readable } from 'node:stream';
import * as z from 'zod';
import { hidingHookOutput } from '../../core/text/hook-output.ts';
import type { StationHost } from './station-host.ts';
import type { StateStream } from './state-stream.ts';

export const PREFIX = '/api/v1';

export interface Call {
  readonly stationHost: StationHost;
  readonly stateStream: StateStream;
  /** The station listens on loopback alone. */
  readonly local: boolean;
  /** The header of that name, with which a client resumes a stream of events. */
  readonly lastEventId: string | undefined;
  /** Aborted when the caller goes away. */
  readonly signal: AbortSignal;
}

/** Its key in a table is `METHOD /path/{parameter}`. */
export interface Route<Input = unknown, Output = unknown> {
  readonly summary: string;
  /** What the answer holds. With none, the answer is 204. */
  readonly gives?: string;
  /** The answer's media types, where it is not JSON. */
  readonly media?: readonly string[];
  /** Refused unless the station listens on loopback alone. */
  readonly localOnly?: boolean;
  /** The path's parameters, with the query of a GET or DELETE, or the JSON body of any other. */
  readonly input: z.ZodType<Input>;
  handle(input: Input, call: Call): Output | Promise<Output>;
}

export function route<Input, Output>(definition: Route<Input, Output>): Route<Input, Output> {
  return definition;
}

export function splitKey(key: string): { method: string; path: string; hasBody: boolean } {
  const [method = '', path = ''] = key.split(' ');
  return { method, path, hasBody: method !== 'GET' && method !== 'DELETE' };
}

/** A hook's output stays on the station's own computer. */
export function toJson(value: unknown, local: boolean): string {
  return JSON.stringify(value, local ? undefined : hidingHookOutput);
}

export const nothing = z.strictObject({});
export const name = z.string().trim().min(1).max(200);
export const serial = z
  .string()
  .trim()
  .min(1)
  .max(200)
  .describe("A phone's serial, or the `id` of its card.");
export const serials = z.array(serial).min(1).max(1000);
export const hostPath = z.string().trim().min(1).max(4096).describe("A path on the station's computer.");
/** In a path or a query, where all is text. */
export const wholeNumber = z.coerce.number().int().min(0);

/** An answer that is made only as fast as it is read. */
export function streamed(
  type: string,
  parts: Iterable<string> | AsyncIterable<string | Uint8Array>,
): Response {
  const bytes = Readable.from(parts, { objectMode: false, highWaterMark: 0 });
  return new Response(Readable.toWeb(bytes) as ReadableStream, {
    headers: { 'Content-Type': /^text\/|\/json$/.test(type) ? `${type}; charset=utf-8` : type },
  });
}

export function attachment(filename: string, response: Response): Response {
  response.headers.set('Content-Disposition', `attachment; filename="${filename.replace(/[^\w.-]/g, '_')}"`);
  return response;
}
