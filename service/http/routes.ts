import type { Route } from './route.ts';
import { BACKUPS } from './routes/backups.ts';
import { BENCH } from './routes/bench.ts';
import { FILES } from './routes/files.ts';
import { FLOOR } from './routes/floor.ts';
import { HISTORY } from './routes/history.ts';
import { IMAGES } from './routes/images.ts';
import { INSTALL } from './routes/install.ts';
import { JOBS } from './routes/jobs.ts';
import { LINE } from './routes/line.ts';
import { PRACTICE } from './routes/practice.ts';
import { PROPOSALS } from './routes/proposals.ts';
import { SAVED_ORDERS } from './routes/saved-orders.ts';
import { SETTINGS } from './routes/settings.ts';

/** The one table that the server, the OpenAPI file and the window's types are all made from. */
const ROUTES = {
  ...BENCH,
  ...PROPOSALS,
  ...JOBS,
  ...SAVED_ORDERS,
  ...INSTALL,
  ...LINE,
  ...HISTORY,
  ...BACKUPS,
  ...FLOOR,
  ...IMAGES,
  ...FILES,
  ...SETTINGS,
  ...PRACTICE,
};

type Routes = typeof ROUTES;
export type RouteKey = keyof Routes;
export type InputOf<K extends RouteKey> = Parameters<Routes[K]['handle']>[0];
/** `npm run openapi` turns this into the schemas of the answers. */
type Outputs = { [K in RouteKey]: Awaited<ReturnType<Routes[K]['handle']>> };
export type OutputOf<K extends RouteKey> = Outputs[K];

export function listRoutes(): [string, Route][] {
  return Object.entries(ROUTES);
}
