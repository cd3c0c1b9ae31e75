import { type Context, Hono } from 'hono';
import * as z from 'zod';
import { ERRORS, remedyIn, toSlipwayError } from '../../core/errors.ts';
import { KiB } from '../../core/limits.ts';
import { msg, withTerminalText } from '../../core/text/message.ts';
import { validate } from '../../core/text/validate.ts';
import { worded } from '../../core/text/worded.ts';
import openApi from '../../docs/openapi.json' with { type: 'json' };
import type { StationHost } from './station-host.ts';
import type { StateStream } from './state-stream.ts';
import { bearer, isLoopback, sameSite } from './guards.ts';
import { metricsOf } from './metrics.ts';
import { pages, strictHeaders } from './pages.ts';
import { Refusal, statusOf } from './refusal.ts';
import { type Call, PREFIX, type Route, splitKey, toJson } from './route.ts';
import { listRoutes } from './routes.ts';

const MAX_BODY_KIB = 256;
const SEE_API = withTerminalText(
  remedyIn(ERRORS.usage),
  `See ${PREFIX}/openapi.json for what each route takes.`,
);

export function createApp(
  stationHost: StationHost,
  stateStream: StateStream,
  host: string,
  token: string,
): Hono {
  const app = new Hono();
  const metrics = metricsOf(stationHost);
  app.use(strictHeaders(), sameSite(host), async (context, next) => {
    await next();
    context.header('Cache-Control', 'no-store');
  });
  app.use('/api/*', bearer(token));
  app.get('/metrics', bearer(token), async (context) =>
    context.body(await metrics.metrics(), 200, { 'Content-Type': metrics.contentType }),
  );
  app.get(`${PREFIX}/openapi.json`, (context) => context.json<object>(openApi));
  for (const [key, route] of listRoutes()) {
    const { method, path, hasBody } = splitKey(key);
    app.on(method, PREFIX + path.replace(/\{(\w+)\}/g, ':$1'), (context) =>
      answer(context, route, hasBody, {
        stationHost,
        stateStream,
        local: isLoopback(host),
        lastEventId: context.req.header('Last-Event-ID'),
        signal: context.req.raw.signal,
      }),
    );
  }
  app.get('*', pages());
  app.notFound((context) => report(new Refusal(404, msg('There is no such route.'), SEE_API), context));
  app.onError(report);
  return app;
}

async function answer(context: Context, route: Route, hasBody: boolean, call: Call): Promise<Response> {
  if (route.localOnly) requireLocal(call);
  const given = hasBody ? parseBody(await readBody(context.req.raw)) : context.req.query();
  if (namesBackupFolder(given)) requireLocal(call);
  const output = await route.handle(
    validate({ ...given, ...context.req.param() }, route.input, msg('The request')),
    call,
  );
  if (output instanceof Response) return output;
  if (output === undefined) return context.body(null, 204);
  return context.body(toJson(output, call.local), 200, { 'Content-Type': 'application/json' });
}

/** Hono's bodyLimit throws on a request with no Content-Length, unless it may replace Node's Request. */
async function readBody({ body }: Request): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  // Cancelling would close the connection before the refusal is sent.
  for await (const chunk of body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > MAX_BODY_KIB * KiB)
      throw new Refusal(
        413,
        msg('The body is over {maxBodyKib} KiB.', { maxBodyKib: MAX_BODY_KIB }),
        SEE_API,
      );
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function parseBody(text: string): Record<string, unknown> {
  try {
    return z.record(z.string(), z.unknown()).parse(JSON.parse(text || '{}'));
  } catch {
    // The parser's own message quotes the body, which may hold a password.
    throw new Refusal(400, msg('The body is not a JSON object.'), SEE_API);
  }
}

function report(thrown: unknown, context: Context): Response {
  const error = toSlipwayError(thrown);
  const remedy = error.remedy === ERRORS.usage.remedy && worded({ remedy: SEE_API });
  return context.json({ ...error.toJSON(), ...remedy }, statusOf(error));
}

function requireLocal({ local }: Call): void {
  if (local) return;
  throw new Refusal(
    403,
    msg('This is not offered by a station that listens on the network.'),
    msg("Do this on the station's own computer."),
  );
}

/** Such an order writes wherever it likes, as a mirror does. A line's order is the `order` of its `recipe`. */
function namesBackupFolder(request: unknown): boolean {
  if (typeof request !== 'object' || request === null) return false;
  const { order, recipe, backupFolder } = request as Record<string, unknown>;
  return backupFolder !== undefined || namesBackupFolder(order) || namesBackupFolder(recipe);
}
