import type { Image } from '../../repository/image-index.ts';

/** A path, held by its last image, so that paths share their beginnings. */
export interface Route {
  readonly last: Image;
  readonly before?: Route;
  readonly size: number;
  readonly bootmes: number;
}

export type Filter = 'full' | 'delta';
export type Preference = (a: Route, b: Route) => number;

export function imagesOf(route: Route): Image[] {
  const images: Image[] = [];
  for (let step: Route | undefined = route; step; step = step.before) images.push(step.last);
  return images.reverse();
}

/**
 * The best route to each image that can end a path, for each kind of start. Listing every path, as the
 * phone's client does, is exponential. But a delta always leads upwards, so one pass in order of
 * version sees every way into a build before any way out of it.
 */
export function bestRoutes(
  ascending: readonly Image[],
  build: number,
  filter: Filter | undefined,
  prefer: Preference,
): Route[] {
  const isFullStart = (image: Image): boolean =>
    image.type === 'full' && image.version > build && image.minversion <= build;
  if (filter === 'full') return ascending.filter(isFullStart).map((image) => extend(undefined, image));

  const byDelta = sweep(ascending, (image) => image.base === build, prefer);
  return filter === 'delta' ? byDelta : [...byDelta, ...sweep(ascending, isFullStart, prefer)];
}

function sweep(ascending: readonly Image[], starts: (image: Image) => boolean, prefer: Preference): Route[] {
  const bases = new Set(ascending.map((image) => image.base));
  const bestTo = new Map<number | undefined, Route>();
  const ends: Route[] = [];
  for (const image of ascending) {
    const before = bestTo.get(image.base);
    if (!before && !starts(image)) continue;
    const route = extend(before, image);
    const rival = bestTo.get(image.version);
    if (!bases.has(image.version)) ends.push(route);
    else if (!rival || prefer(route, rival) < 0) bestTo.set(image.version, route);
  }
  return ends;
}

function extend(before: Route | undefined, last: Image): Route {
  return {
    last,
    before,
    size: (before?.size ?? 0) + last.size,
    bootmes: (before?.bootmes ?? 0) + Number(last.bootme),
  };
}
