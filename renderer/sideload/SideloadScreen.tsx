import { FolderInput } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Empty } from '../parts/Empty.tsx';
import { Form } from '../parts/Form.tsx';
import { Panel, Screen } from '../parts/layout.tsx';
import { PathField } from '../files/PathField.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { FileReport } from './FileReport.tsx';
import { PartitionImages } from './PartitionImages.tsx';
import { PortFiles } from './PortFiles.tsx';
import { Tree } from './Tree.tsx';

export function SideloadScreen(): ReactNode {
  const server = useLive('server') ?? '';
  const [path, setPath] = useState(server.includes('://') ? '' : server);
  const [opened, setOpened] = useState<{ path: string; times: number }>();
  const open = (path: string): void => setOpened({ path, times: (opened?.times ?? 0) + 1 });
  return (
    <Screen
      title={t('Side-load')}
      about={t('Install your own builds from a folder, or look inside an image file.')}
    >
      <Form className="row bottom" onSubmit={() => open(path)}>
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
      {opened ? (
        <Inspection key={opened.times} path={opened.path} />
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

function Inspection({ path }: { path: string }): ReactNode {
  return (
    <Answer query={useQuery('POST /inspect', { path })} waiting={t('Checking every file and signature…')}>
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
