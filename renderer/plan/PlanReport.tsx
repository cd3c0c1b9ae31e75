import type { ReactNode } from 'react';
import { describe } from '../../core/repository/image-index.ts';
import type { Plan } from '../../core/plan/resolver/resolve.ts';
import type { Preview } from '../../core/ota/preview.ts';
import { formatBytes, plural } from '../../core/text/units.ts';
import { Checklist } from '../parts/Checklist.tsx';
import { Keyrings } from '../parts/Keyrings.tsx';
import { Facts, Part } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { UpgradeGraph } from './UpgradeGraph.tsx';

function phaseVerdict({ phase, images, runnersUp, target }: Plan): string | undefined {
  if (phase === null) return undefined;
  const last = images.at(-1);
  const withheld = runnersUp
    .flatMap(({ heldBack, images }) => (heldBack ? (images.at(-1) ?? []) : []))
    .find(({ version }) => version > (target ?? 0));
  const reach = [last, withheld].flatMap((image) =>
    image ? `Build ${image.version} is out to ${image.phasedPercentage}% of phones` : [],
  );
  return `This phone is in phase ${phase}. ${reach.join('. ')}${withheld ? ', which leaves this one out.' : reach.length > 0 ? '.' : ''}`;
}

export function PlanReport({ preview }: { preview: Preview }): ReactNode {
  const { plan, channel, redirect, alias, toDownload, restart, warnings, checks, chain, server } = preview;
  const notes = plan.images
    .map((image) => [`Build ${image.version}`, describe(image, navigator.language)] as const)
    .filter(([, text]) => text)
    .reverse();
  const download = toDownload === 0 ? 'already downloaded' : `${formatBytes(toDownload)} to download`;
  const phase = phaseVerdict(plan);
  return (
    <>
      <div className="plan-head">
        <h3>{plan.target === null ? 'Nothing to install' : `Build ${plan.target} of ${channel}`}</h3>
        {plan.target !== null && (
          <p>
            {formatBytes(plan.size)} · {plural(plan.reboots, 'reboot')} · {download}
          </p>
        )}
        <p className="muted">
          {restart} {plan.why} {redirect && `The channel redirects to ${redirect}.`}{' '}
          {alias && `The channel is an alias for ${alias}.`}
        </p>
      </div>
      {warnings.map((warning) => (
        <Warning key={warning}>{warning}</Warning>
      ))}
      <UpgradeGraph preview={preview} />
      {notes.length > 0 && (
        <Part title="Release notes">
          <Facts of={Object.fromEntries(notes)} />
        </Part>
      )}
      {phase && (
        <Part title="Phased roll-out">
          <p>{phase}</p>
        </Part>
      )}
      <Part title="Preflight">
        <Checklist checks={checks} />
      </Part>
      <Part title="Chain of trust">
        <p className="muted">Verified, from {server}</p>
        <Keyrings keyrings={chain} />
      </Part>
    </>
  );
}
