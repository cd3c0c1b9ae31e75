import type { Image } from '../../core/repository/image-index.ts';

export interface Edge {
  readonly image: Image;
  /** Columns. A full image starts from no build. */
  readonly from: number | undefined;
  readonly to: number;
  readonly chosen: boolean;
  /** The phone reboots once this image has been copied. */
  readonly reboots: boolean;
}

export interface Graph {
  readonly builds: readonly number[];
  /** Chosen ones last, so that they are drawn on top. */
  readonly edges: readonly Edge[];
  readonly omitted: number;
}

const USUAL_COLUMNS = 7;

/** The part of a channel worth drawing: the phone's build, the whole path, and the newest builds that there is room for. */
export function graphOf(images: readonly Image[], path: readonly Image[], installed: number | null): Graph {
  const all = [...new Set(images.map(({ version }) => version))].sort((a, b) => b - a);
  const wanted = new Set(
    [installed, ...path.flatMap(({ base, version }) => [base, version])].filter(
      (build) => typeof build === 'number',
    ),
  );
  for (const build of all) if (wanted.size < USUAL_COLUMNS) wanted.add(build);
  const builds = [...wanted].sort((a, b) => a - b);
  const keyOf = ({ base, version }: Image): string => `${base}>${version}`;
  // The path's own images come last, and so replace their likes.
  const drawn = new Map([...images, ...path].map((image) => [keyOf(image), image]));
  const edges = [...drawn.values()]
    .filter(({ base, version }) => wanted.has(version) && (base === undefined || wanted.has(base)))
    .map((image) => ({
      image,
      from: image.base === undefined ? undefined : builds.indexOf(image.base),
      to: builds.indexOf(image.version),
      chosen: path.includes(image),
      reboots: path.includes(image) && (image.bootme || image === path.at(-1)),
    }))
    .sort((a, b) => Number(a.chosen) - Number(b.chosen));
  return { builds, edges, omitted: all.filter((build) => !wanted.has(build)).length };
}
