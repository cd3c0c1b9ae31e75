import { FolderInput, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Report } from '../../core/inspect/inspect.ts';
import { t } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Empty } from '../parts/Empty.tsx';
import { Form } from '../parts/Form.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { Panel, Screen } from '../parts/layout.tsx';
import { PathField } from '../files/PathField.tsx';
import { useCell } from '../station/cell.ts';
import { useLive } from '../station/live.ts';
import { type Query, useQuery } from '../station/query.ts';
import { FileReport } from './FileReport.tsx';
import { InstallFiles } from './InstallFiles.tsx';
import { close, fileName, open, opened } from './opened.ts';
import { PartitionImages } from './PartitionImages.tsx';
import { PortFiles } from './PortFiles.tsx';
import { Tree } from './Tree.tsx';

export function SideloadScreen(): ReactNode {
  const server = useLive('server') ?? '';
  const [path, setPath] = useState(opened.get().paths.at(-1) ?? (server.includes('://') ? '' : server));
  const { paths, times } = useCell(opened);
  return (
    <Screen
      title={t('Side-load')}
      about={t('Install your own builds from a folder, or look inside an image file.')}
    >
      <Form className="row bottom" onSubmit={() => open(path.trim())}>
        <PathField
          kind="either"
          label={t('Folder or file')}
          required
          value={path}
          onChange={setPath}
          onPick={open}
          takesAnyDrop
        />
        <button className="primary">{t('Open')}</button>
      </Form>
      {paths.length > 1 && (
        <ul className="entries" aria-label={t('Open files')}>
          {paths.map((path) => (
            <li key={path}>
              <code className="grow whole">{path}</code>
              <IconButton
                icon={X}
                label={t('Remove {name}', { name: fileName(path) })}
                onClick={() => close(path)}
              />
            </li>
          ))}
        </ul>
      )}
      {paths.length > 0 ? (
        <Inspections key={times} paths={paths} />
      ) : (
        <Empty icon={FolderInput} title={t('Drop a folder or a file here')}>
          <p>
            {t(
              'Open a mirror, a published channel, or what the build of a port leaves: its folder, a tarball or a boot image. Slipway checks it first, and installs nothing until you say so.',
            )}
          </p>
        </Empty>
      )}
    </Screen>
  );
}

function Inspections({ paths: [first, second] }: { paths: readonly string[] }): ReactNode {
  const queries = [
    useQuery('POST /inspect', first === undefined ? undefined : { path: first }),
    useQuery('POST /inspect', second === undefined ? undefined : { path: second }),
  ].slice(0, second === undefined ? 1 : 2);
  const sound = queries.flatMap(({ data }) =>
    (data?.kind === 'tarball' || data?.kind === 'folder') && data.problems.length === 0 ? [data] : [],
  );
  return (
    <>
      {sound.length === queries.length && <InstallFiles reports={sound} />}
      {queries.map((query, at) => (
        <Inspection key={at} query={query} />
      ))}
    </>
  );
}

function Inspection({ query }: { query: Query<Report> }): ReactNode {
  return (
    <Answer query={query} waiting={t('Checking every file and signature…')}>
      {(report) =>
        report.kind === 'tree' ? (
          <Tree tree={report} />
        ) : report.kind === 'images' ? (
          <PartitionImages report={report} />
        ) : report.kind === 'keyring' ? (
          <Panel title={t('Keyring')} about={report.path}>
            <FileReport report={report} />
          </Panel>
        ) : (
          <PortFiles report={report} />
        )
      }
    </Answer>
  );
}
