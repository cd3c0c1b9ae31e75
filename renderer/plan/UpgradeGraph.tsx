import type { ReactNode } from 'react';
import type { Preview } from '../../core/ota/preview.ts';
import { t, tn } from '../i18n.ts';
import { formatBytes } from '../wording.ts';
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
  const steps = plan.images.map(({ type, version, size }) => {
    const values = { build: String(version), size: formatBytes(size) };
    return type === 'full' ? t('full image {build}, {size}', values) : t('delta {build}, {size}', values);
  });
  return (
    <figure className="graph" tabIndex={0}>
      <svg
        width={width}
        height={height}
        role="img"
        aria-label={t('Images to install: {steps}', { steps: steps.join('; ') || '–' })}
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
        {installedBuild !== null && <span className="key installed">{t('On the phone')}</span>}
        {plan.target !== null && <span className="key target">{t('To install')}</span>}
        <span>{t('Deltas are above, full images below. ↻ is a restart.')}</span>
        {omitted > 0 && (
          <span>
            {tn(omitted, '{count} other build is not shown.', '{count} other builds are not shown.')}
          </span>
        )}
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
