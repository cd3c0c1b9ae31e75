import type { ReactNode } from 'react';
import type { Preview } from '../../core/ota/preview.ts';
import { formatBytes, plural } from '../../core/text/units.ts';
import { type Edge, graphOf } from './graph.ts';

const COLUMN = 94;
const RADIUS = 21;
const FULL_ARROW = 26;
const MAX_RISE = 5;

const xOf = (column: number): number => (column + 0.5) * COLUMN;
const riseOf = ({ from, to }: Edge): number => (from === undefined ? 0 : Math.min(to - from, MAX_RISE) * 22);

/** Builds in a row. Deltas arch over them, full images rise from below, and the chosen path is lit. */
export function UpgradeGraph({ preview: { images, plan, installedBuild } }: { preview: Preview }): ReactNode {
  const { builds, edges, omitted } = graphOf(images, plan.images, installedBuild);
  const y = Math.max(0, ...edges.map(riseOf)) + RADIUS + 22;
  const [width, height] = [builds.length * COLUMN, y + RADIUS + FULL_ARROW + 42];
  // Arches that skip a build run through the labels of those that do not.
  const isCrowded = edges.some(({ from, to }) => from !== undefined && to - from > 1);
  const steps = plan.images.map(({ type, version, size }) => `${type} ${version}, ${formatBytes(size)}`);
  return (
    <figure className="graph" tabIndex={0}>
      <svg
        width={width}
        height={height}
        role="img"
        aria-label={`Upgrade path: ${steps.join('; then ') || 'none'}`}
      >
        {edges.map((edge) => (
          <Arrow key={`${edge.from}>${edge.to}`} edge={edge} y={y} isLabelled={edge.chosen || !isCrowded} />
        ))}
        {builds.map((build, column) => (
          <g
            key={build}
            className="node"
            data-target={build === plan.target}
            data-installed={build === installedBuild}
          >
            <circle cx={xOf(column)} cy={y} r={RADIUS} />
            <text x={xOf(column)} y={y + 5}>
              {build}
            </text>
          </g>
        ))}
      </svg>
      <figcaption>
        {installedBuild !== null && <span className="key installed">On the phone</span>}
        {plan.target !== null && <span className="key target">To install</span>}
        <span>Deltas above, full images below. ↻ is a reboot.</span>
        {omitted > 0 && <span>{plural(omitted, 'other build')} not drawn.</span>}
      </figcaption>
    </figure>
  );
}

function Arrow({ edge, y, isLabelled }: { edge: Edge; y: number; isLabelled: boolean }): ReactNode {
  const { image, from, to, chosen, reboots } = edge;
  const size = `${formatBytes(image.size)}${reboots ? ' ↻' : ''}`;
  const end = xOf(to);
  if (from === undefined) {
    const tip = y + RADIUS + 4;
    return (
      <g className="edge" data-chosen={chosen}>
        <path d={`M${end} ${tip + FULL_ARROW}V${tip}m-5 6 5-6 5 6`} />
        <text x={end} y={tip + FULL_ARROW + 16}>
          {size}
        </text>
      </g>
    );
  }
  const [start, stop, top, rise] = [xOf(from) + 9, end - 9, y - RADIUS - 2, riseOf(edge)];
  const crest = top - rise / 0.75;
  return (
    <g className="edge" data-chosen={chosen}>
      <path d={`M${start} ${top}C${start + 8} ${crest} ${stop - 8} ${crest} ${stop} ${top}m-7 -5 7 5 3-8`} />
      {isLabelled ? (
        <text x={(start + stop) / 2} y={top - rise - 6}>
          {size}
        </text>
      ) : (
        <title>{size}</title>
      )}
    </g>
  );
}
