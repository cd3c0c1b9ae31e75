import { type ReactNode, useState } from 'react';
import type { Finding } from '../../core/inspect/findings.ts';
import type { KeyringReport, TarballReport } from '../../core/inspect/inspect.ts';
import { textOf } from '../../core/text/worded.ts';
import { t, tn, translated } from '../i18n.ts';
import { Facts, Part } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { Table } from '../parts/Table.tsx';
import { formatBytes, formatFingerprint, formatTime } from '../wording.ts';

const MAX_ROWS = 200;

export function Findings({ problems }: { problems: readonly Finding[] }): ReactNode {
  return (
    problems.length > 0 && (
      <Warning>
        <strong>{tn(problems.length, '{count} problem was found.', '{count} problems were found.')}</strong>
        <ul>
          {problems.map((problem, at) => (
            <li key={at}>
              {!problem.message.includes(problem.path) && `${problem.path}: `}
              {translated(textOf(problem, 'message'))}
            </li>
          ))}
        </ul>
      </Warning>
    )
  );
}

export function FileReport({ report }: { report: TarballReport | KeyringReport }): ReactNode {
  const { signer, claimedSigners, problems } = report;
  const claim =
    claimedSigners.length > 0 ? t('{keys} (not verified)', { keys: claimedSigners.join(', ') }) : t('Nobody');
  const signed = { [t('Signed by')]: signer ? <code>{formatFingerprint(signer)}</code> : claim };
  return (
    <>
      <Findings problems={problems} />
      <Facts
        of={{ ...(report.kind === 'keyring' ? factsOfKeyring(report) : factsOfTarball(report)), ...signed }}
      />
      {report.kind === 'tarball' && <Contents {...report} />}
    </>
  );
}

function factsOfKeyring({ type, model, expires, keys }: KeyringReport): Record<string, ReactNode> {
  return {
    [t('Type')]: type,
    [t('Model')]: model,
    [t('Expires')]: expires ? formatTime(expires) : t('Never'),
    [t('Keys')]: keys.map(({ fingerprint, name, algorithm }) => (
      <p key={fingerprint}>
        <code>{formatFingerprint(fingerprint)}</code> {name}, {algorithm}
      </p>
    )),
  };
}

function factsOfTarball({
  size,
  unpackedSize,
  checksum,
  partitions,
  identity = {},
}: TarballReport): Record<string, ReactNode> {
  return {
    [t('Size')]: t('{size}, or {unpacked} when unpacked', {
      size: formatBytes(size),
      unpacked: formatBytes(unpackedSize),
    }),
    [t('Partitions')]: partitions.map(({ name, size }) => `${name} (${formatBytes(size)})`).join(', '),
    [t('Version information')]: Object.entries(identity)
      .map(([key, value]) => `${key}: ${value}`)
      .join(', '),
    [t('Checksum')]: <code>{checksum}</code>,
  };
}

/** A root filesystem has tens of thousands of entries, so they are searched and not scrolled. */
function Contents({ entries, removals }: TarballReport): ReactNode {
  const [search, setSearch] = useState('');
  const rows = [
    ...removals.map((path) => ({ path, type: 'removed', size: 0, mode: '', owner: '', link: undefined })),
    ...entries,
  ].filter(({ path }) => path.includes(search));
  return (
    <Part title={t('Contents')}>
      <div className="row">
        <input
          type="search"
          className="grow"
          aria-label={t('Find a path')}
          placeholder={t('Find a path')}
          value={search}
          onChange={({ target }) => setSearch(target.value)}
        />
        <span className="muted">
          {rows.length > MAX_ROWS
            ? t('The first {shown} of {count} paths', { shown: MAX_ROWS, count: rows.length })
            : tn(rows.length, '{count} path', '{count} paths')}
        </span>
      </div>
      <Table
        label={t('Contents')}
        rows={rows.slice(0, MAX_ROWS)}
        keyOf={(row) => rows.indexOf(row)}
        columns={{
          [t('Path')]: ({ path, link }) => <code>{link ? `${path} → ${link}` : path}</code>,
          [t('Type')]: ({ type }) => type,
          [t('Size')]: ({ size }) => size > 0 && formatBytes(size),
          [t('Permissions')]: ({ mode }) => mode,
          [t('Owner')]: ({ owner }) => owner,
        }}
      />
    </Part>
  );
}
