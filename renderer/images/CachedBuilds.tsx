import type { ReactNode } from 'react';
import type { CacheEntry } from '../../core/cache/cache.ts';
import type { CachedBuild } from '../../core/monitor/cached-builds.ts';
import { locale, t } from '../i18n.ts';
import { useModelNames } from '../models.ts';
import { Answer } from '../parts/Answer.tsx';
import { Table } from '../parts/Table.tsx';
import { Verdict } from '../parts/Verdict.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { describeChannel, describeVersion } from '../versions.ts';
import { byNumber, formatBytes, formatTime, shortName } from '../wording.ts';

function Offline({ offline, firstInstall }: CachedBuild): ReactNode {
  if (firstInstall) return <Verdict look="done" word={t('Yes')} />;
  if (offline === 'any') return <Verdict look="ready" word={t('Only on a phone with Ubuntu Touch')} />;
  if (offline.length === 0) return <Verdict look="idle" word={t('No, files are missing')} />;
  const versions = new Intl.ListFormat(locale, { type: 'disjunction' }).format(offline.map(describeVersion));
  return <Verdict look="ready" word={t('Only on a phone with {versions}', { versions })} />;
}

/** The cache by model, release and build, and then as the files that it is made of. */
export function CachedBuilds({ entries }: { entries: readonly CacheEntry[] }): ReactNode {
  // Reading the indexes costs more than listing the files, so it is done again only when those change.
  const freshness = [
    useLive('server'),
    ...entries.map(({ complete, usedAt }) => `${complete}${usedAt}`),
  ].join();
  const query = useQuery('GET /cache/builds', {}, freshness);
  return (
    <Answer query={query}>
      {(builds) => {
        const listed = new Set(builds.flatMap(({ checksums }) => checksums));
        const others = entries.filter(({ checksum }) => !listed.has(checksum));
        return (
          <>
            {[...Map.groupBy(builds, ({ model }) => model)]
              .sort(([a], [b]) => byNumber(a, b))
              .map(([model, its]) => (
                <Model key={model} model={model} builds={its} />
              ))}
            {others.length > 0 && (
              <p className="muted">
                {t(
                  'Other files take {size}. They are firmware for first installs, or images that this server does not list.',
                  {
                    size: formatBytes(others.reduce((sum, { size }) => sum + size, 0)),
                  },
                )}
              </p>
            )}
            <Files entries={entries} />
          </>
        );
      }}
    </Answer>
  );
}

function Model({ model, builds }: { model: string; builds: readonly CachedBuild[] }): ReactNode {
  const name = useModelNames()(model);
  return (
    <div className="cached-model">
      <h3>{name}</h3>
      <Table
        label={name}
        rows={builds.toSorted((a, b) => byNumber(b.channel, a.channel))}
        keyOf={({ channel, build }) => `${channel} ${build}`}
        columns={{
          [t('Release')]: ({ channel }) => <span title={channel}>{describeChannel(channel)}</span>,
          [t('Version')]: ({ build, name }) => <strong>{describeVersion({ build, name })}</strong>,
          [t('Size')]: ({ size }) => formatBytes(size),
          [t('Last used')]: ({ usedAt }) => formatTime(usedAt),
          [t('Can be installed offline')]: (build) => <Offline {...build} />,
        }}
      />
    </div>
  );
}

function Files({ entries }: { entries: readonly CacheEntry[] }): ReactNode {
  return (
    <details>
      <summary>{t('All files')}</summary>
      <Table
        label={t('All files')}
        rows={entries}
        keyOf={({ checksum }) => checksum}
        columns={{
          [t('File')]: ({ name }) => <code title={name}>{shortName(name)}</code>,
          [t('Size')]: ({ size }) => formatBytes(size),
          [t('State')]: ({ complete, inUse }) =>
            inUse ? t('In use') : complete ? t('Complete') : t('Partly downloaded'),
          [t('Last used')]: ({ usedAt }) => formatTime(usedAt),
        }}
      />
    </details>
  );
}
