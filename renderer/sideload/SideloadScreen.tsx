import { FolderInput } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Answer } from '../parts/Answer.tsx';
import { Empty } from '../parts/Empty.tsx';
import { Form } from '../parts/Form.tsx';
import { Panel, Screen } from '../parts/layout.tsx';
import { PathField } from '../parts/PathField.tsx';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { FileReport } from './FileReport.tsx';
import { Tree } from './Tree.tsx';

export function SideloadScreen(): ReactNode {
  const server = useLive('server') ?? '';
  const [path, setPath] = useState(server.includes('://') ? '' : server);
  const [opened, setOpened] = useState<{ path: string; times: number }>();
  return (
    <Screen title="Side-load" about="Install your own builds from a folder, or look inside a tarball.">
      <Form className="row bottom" onSubmit={() => setOpened({ path, times: (opened?.times ?? 0) + 1 })}>
        <PathField label="Folder, tarball or keyring" required value={path} onChange={setPath} />
        <button className="primary">Open</button>
      </Form>
      {opened ? (
        <Inspection key={opened.times} path={opened.path} />
      ) : (
        <Empty icon={FolderInput} title="Open a folder as a server">
          <p>
            It may be a mirror, or a tree that <code>slipway publish</code> wrote. Every signature in it is
            checked, and nothing is trusted until you have reviewed its root key.
          </p>
        </Empty>
      )}
    </Screen>
  );
}

function Inspection({ path }: { path: string }): ReactNode {
  return (
    <Answer query={useQuery('POST /inspect', { path })} waiting="Checking every file and signature…">
      {(report) =>
        report.kind === 'tree' ? (
          <Tree tree={report} />
        ) : (
          <Panel title={report.kind === 'keyring' ? 'Keyring' : 'Tarball'} about={report.path}>
            <FileReport report={report} />
          </Panel>
        )
      }
    </Answer>
  );
}
