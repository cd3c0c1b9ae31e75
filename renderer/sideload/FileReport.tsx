import { type ReactNode, useState } from 'react';
import type { Finding } from '../../core/inspect/findings.ts';
import type { KeyringReport, TarballReport } from '../../core/inspect/inspect.ts';
import { formatBytes, plural } from '../../core/text/units.ts';
import { Facts, Part } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { Table } from '../parts/Table.tsx';
import { formatFingerprint, formatTime } from '../wording.ts';

const MAX_ROWS = 200;

export function Findings({ problems }: { problems: readonly Finding[] }): ReactNode {
  return (
    problems.length > 0 && (
      <Warning>
        <strong>{plural(problems.length, 'fault')} found.</strong>
        <ul>
          {problems.map(({ path, message }, at) => (
            <li key={at}>{message.includes(path) ? message : `${path}: ${message}`}</li>
          ))}
        </ul>
      </Warning>
    )
  );
}

export function FileReport({ report }: { report: TarballReport | KeyringReport }): ReactNode {
  const { signer, claimedSigners, problems } = report;
  const claim =
    claimedSigners.length > 0 ? `It names ${claimedSigners.join(', ')}, which is not verified` : 'Nobody';
  const signed = { 'Signed by': signer ? <code>{formatFingerprint(signer)}</code> : claim };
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
    Type: type,
    Model: model,
    Expires: expires ? formatTime(expires) : 'Never',
    Keys: keys.map(({ fingerprint, name, algorithm }) => (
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
    Size: `${formatBytes(size)}, and ${formatBytes(unpackedSize)} unpacked`,
    Partitions: partitions.map(({ name, size }) => `${name} (${formatBytes(size)})`).join(', '),
    'Tells the phone': Object.entries(identity)
      .map(([key, value]) => `${key}: ${value}`)
      .join(', '),
    Checksum: <code>{checksum}</code>,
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
    <Part title="Contents">
      <div className="row">
        <input
          type="search"
          className="grow"
          aria-label="Find a path"
          placeholder="Find a path"
          value={search}
          onChange={({ target }) => setSearch(target.value)}
        />
        <span className="muted">
          {rows.length > MAX_ROWS && `The first ${MAX_ROWS} of `}
          {plural(rows.length, 'path')}
        </span>
      </div>
      <Table
        label="Contents"
        rows={rows.slice(0, MAX_ROWS)}
        keyOf={(row) => rows.indexOf(row)}
        columns={{
          Path: ({ path, link }) => <code>{link ? `${path} → ${link}` : path}</code>,
          Type: ({ type }) => type,
          Size: ({ size }) => size > 0 && formatBytes(size),
          Mode: ({ mode }) => mode,
          Owner: ({ owner }) => owner,
        }}
      />
    </Part>
  );
}
