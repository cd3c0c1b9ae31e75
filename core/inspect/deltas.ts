import type { Image } from '../repository/image-index.ts';
import { resolve } from '../plan/resolver/resolve.ts';
import { type Message, msg } from '../text/message.ts';

export interface DeltaChain {
  /** Builds that no delta starts from: phones on them take a full image. */
  readonly gaps: readonly number[];
  readonly faults: readonly Message[];
}

export function checkDeltaChain(images: readonly Image[]): DeltaChain {
  const builds = [...new Set(images.map(({ version }) => version))].sort((a, b) => a - b);
  const bases = new Set(images.flatMap(({ base }) => base ?? []));
  const newest = builds.at(-1) ?? 0;
  // The oldest delta may start from a build that was dropped, since phones still run it. A `bootme` is never dropped.
  const oldest = builds.find((build) => images.some(({ version, bootme }) => version === build && !bootme));
  const baseless = [...bases].filter((base) => base > (oldest ?? newest) && !builds.includes(base));
  // A phase holds phones back on purpose, so it is left out of the question.
  const open = images.map((image) => ({ ...image, phasedPercentage: 100 }));
  const endOfPath = (build: number): number | null => {
    const { target, images } = resolve(open, { build, phase: () => 0 });
    return target !== null && images.at(-1)?.bootme ? (endOfPath(target) ?? target) : target;
  };
  const stranded = [0, ...builds]
    .filter((build) => build < newest && !bases.has(build))
    .map((build) => ({ build, target: endOfPath(build) }))
    .filter(({ build, target }) => (build === 0 ? target === null : target !== newest));
  return {
    gaps: builds.filter((build) => build < newest && !bases.has(build)),
    faults: [
      ...baseless.map((base) => msg('A delta starts from build {base}, which the index lacks.', { base })),
      ...stranded.map(({ build }) =>
        build === 0
          ? msg('No full image suits an empty phone.')
          : msg('No path leads from build {build} to {newest}.', { build, newest }),
      ),
    ],
  };
}
