import type { ReactNode } from 'react';
import type { Plan } from '../../core/plan/resolver/resolve.ts';
import { nameOfBuild } from '../../core/plan/releases.ts';
import type { Preview } from '../../core/ota/preview.ts';
import { textOf, warningsOf } from '../../core/text/worded.ts';
import { t, tn, translated } from '../i18n.ts';
import { Checklist } from '../parts/Checklist.tsx';
import { Keyrings } from '../parts/Keyrings.tsx';
import { Facts, Part } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { formatBytes, formatPercent, notesOf, shortName } from '../wording.ts';
import { describeVersion } from '../versions.ts';
import { UpgradeGraph } from './UpgradeGraph.tsx';

/** Said only where a gradual release keeps a newer build from this phone. */
function withheldFrom({ runnersUp, target }: Plan): string | undefined {
  const withheld = runnersUp
    .flatMap(({ heldBack, images }) => (heldBack ? (images.at(-1) ?? []) : []))
    .find(({ version }) => version > (target ?? 0));
  return (
    withheld &&
    t('Build {build} is released to only {share} of phones so far. This phone is not one of them.', {
      build: String(withheld.version),
      share: formatPercent(withheld.phasedPercentage),
    })
  );
}

const nameInPath = (path: string): string => path.replace(/^.*[/\\]/, '');

export function PlanReport({ preview }: { preview: Preview }): ReactNode {
  const { plan, channel, redirect, alias, toDownload, restart, checks, chain, server } = preview;
  const notes = plan.images
    .map(
      (image) =>
        [
          describeVersion({ build: image.version, name: nameOfBuild(preview.images, image.version) }),
          notesOf(image),
        ] as const,
    )
    .filter(([, text]) => text)
    .reverse();
  const download =
    toDownload === 0 ? t('already downloaded') : t('{size} to download', { size: formatBytes(toDownload) });
  const withheld = withheldFrom(plan);
  const concerns = checks.filter(({ status }) => status === 'warn' || status === 'fail');
  return (
    <>
      <div className="plan-head">
        <h3>
          {plan.target === null
            ? t('Nothing to install')
            : describeVersion({ channel: redirect ?? channel, build: plan.target, name: preview.targetName })}
        </h3>
        {plan.target !== null && (
          <p>
            {formatBytes(plan.size)} · {tn(plan.reboots, '{count} restart', '{count} restarts')} · {download}
          </p>
        )}
        {plan.target === null && (
          <p>{t('To install the system again, choose Reinstall under "What to install".')}</p>
        )}
        <p className="muted">
          {channel} {(redirect ?? alias) && `→ ${redirect ?? alias}`}
        </p>
      </div>
      {warningsOf(preview).map((warning, at) => (
        <Warning key={at}>{translated(warning)}</Warning>
      ))}
      {withheld && <Warning>{withheld}</Warning>}
      {preview.localFiles.length > 0 && (
        <Part title={t('Your files')}>
          {preview.localFiles.map(({ path, replaces }, at) => (
            <p key={at}>
              {replaces.length > 0
                ? t('{file} replaces {names}.', {
                    file: nameInPath(path),
                    names: replaces.map(shortName).join(', '),
                  })
                : t('{file} is added to the image.', { file: nameInPath(path) })}
            </p>
          ))}
        </Part>
      )}
      {notes.length > 0 && (
        <Part title={t('Release notes')}>
          <Facts of={Object.fromEntries(notes)} />
        </Part>
      )}

      {concerns.length > 0 && (
        <Part title={t('Checks')}>
          <Checklist checks={concerns} />
        </Part>
      )}
      <details>
        <summary>{t('All checks')}</summary>
        <Checklist checks={checks} />
      </details>
      <details>
        <summary>{t('Why these images')}</summary>
        <p>
          {restart && translated(restart)} {translated(textOf(plan, 'why'))}
        </p>
        <UpgradeGraph preview={preview} />
      </details>
      <details>
        <summary>{t('Signing keys')}</summary>
        <p className="muted">{t('The signatures from {server} are valid.', { server })}</p>
        <Keyrings keyrings={chain} />
      </details>
    </>
  );
}
