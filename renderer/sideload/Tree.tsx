import { ShieldCheck } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { TreeReport } from '../../core/inspect/tree-report.ts';
import { t } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Tick } from '../parts/fields.tsx';
import { Keyrings } from '../parts/Keyrings.tsx';
import { Panel } from '../parts/layout.tsx';
import { ProblemNote } from '../parts/ProblemNote.tsx';
import { Verdict } from '../parts/Verdict.tsx';
import { type Profile, useStored } from '../settings/stored.ts';
import { attempt, useAction } from '../station/action.ts';
import { call } from '../station/api.ts';
import { Cell, useCell } from '../station/cell.ts';
import { useLive } from '../station/live.ts';
import { formatFingerprint } from '../wording.ts';
import { Builds } from './Builds.tsx';
import { Findings } from './FileReport.tsx';

/** The server that was in use before a folder took its place. `profile` is null for one that has no name. */
const before = new Cell<{ profile: string | null; address: string } | undefined>(undefined);

export function Tree({ tree }: { tree: TreeReport }): ReactNode {
  const inUse = useLive('profile');
  const { path, root, keyrings, problems } = tree;
  return (
    <Answer query={useStored()}>
      {({ profiles }) => {
        const pinned = profiles.filter(
          ({ server }) => server.address === path && root && server.archiveMaster === root,
        );
        const isServer = pinned.some(({ name }) => name === inUse);
        return (
          <>
            <Findings problems={problems} />
            <Panel
              title={t('Root key')}
              about={t('The owner of this key decides what is installed from this folder.')}
              actions={isServer && <Verdict look="done" word={t('Trusted, and in use')} />}
            >
              <code className="fingerprint">
                {root ? formatFingerprint(root) : t('The folder has no root key that can be read.')}
              </code>
              {root && !isServer && <Trust path={path} root={root} trusted={pinned[0]} profiles={profiles} />}
              {isServer && <WayBack profiles={profiles} />}
              <details>
                <summary>{t('Signing keys')}</summary>
                <Keyrings
                  keyrings={keyrings.map(({ type, keys, expires = null }) => ({
                    type,
                    expires,
                    fingerprints: keys.map(({ fingerprint }) => fingerprint),
                  }))}
                />
              </details>
            </Panel>
            <Builds tree={tree} isServer={isServer} />
          </>
        );
      }}
    </Answer>
  );
}

function WayBack({ profiles }: { profiles: readonly Profile[] }): ReactNode {
  const earlier = useCell(before);
  const given = useStored().data?.givenServer;
  const isThere =
    earlier && (earlier.profile === null || profiles.some(({ name }) => name === earlier.profile));
  return (
    <div className="row">
      <p className="grow">{t('All phones now get their updates from this folder.')}</p>
      {isThere ? (
        <button
          onClick={() =>
            attempt(
              call('PUT /server', { profile: earlier.profile ?? (earlier.address === given ? null : '') }),
            )
          }
        >
          {t('Go back to {server}', { server: earlier.profile ?? earlier.address })}
        </button>
      ) : (
        <a href="#settings">{t('Choose another server in Settings')}</a>
      )}
    </div>
  );
}

interface TrustProps {
  readonly path: string;
  readonly root: string;
  /** A profile that already pins this root for this folder. */
  readonly trusted: Profile | undefined;
  readonly profiles: readonly Profile[];
}

/** The folder's own name, made to differ from every profile's, so that none is replaced. */
function freeName(path: string, profiles: readonly Profile[]): string {
  const base = path.split(/[\\/]/).findLast(Boolean)?.trim().slice(0, 100) || t('Folder');
  let name = base;
  for (let number = 2; profiles.some((profile) => profile.name === name); number++)
    name = `${base} ${number}`;
  return name;
}

function Trust({ path, root, trusted, profiles }: TrustProps): ReactNode {
  const [compared, setCompared] = useState(false);
  const { busy, problem, run } = useAction();
  const [profile, address] = [useLive('profile'), useLive('server') ?? ''];
  const use = async (): Promise<void> => {
    const name = trusted?.name ?? freeName(path, profiles);
    // The fingerprint, not the file: a root that is swapped later is then refused.
    if (!trusted) await call('PUT /profiles', { name, server: { address: path, archiveMaster: root } });
    await call('PUT /server', { profile: name });
    before.set({ profile, address });
  };
  return (
    <>
      <ProblemNote problem={problem} />
      <div className="row">
        <div className="grow">
          {trusted ? (
            t('You already trust this key, as the server {name}.', { name: trusted.name })
          ) : (
            <Tick
              label={t('This fingerprint is the same as the one that the publisher gave me')}
              hint={t(
                'A phone accepts these builds only if its recovery has the same root key, or does not check signatures.',
              )}
              value={compared}
              onChange={setCompared}
            />
          )}
        </div>
        <button className="primary" disabled={busy || !(trusted ?? compared)} onClick={() => run(use)}>
          <ShieldCheck /> {trusted ? t('Use as the server') : t('Trust, and use as the server')}
        </button>
      </div>
    </>
  );
}
