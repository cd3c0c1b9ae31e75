import type { ReactNode } from 'react';
import type { ImagesReport } from '../../core/inspect/inspect.ts';
import { t } from '../i18n.ts';
import { Panel } from '../parts/layout.tsx';
import { Table } from '../parts/Table.tsx';
import { formatBytes } from '../wording.ts';
import { Findings } from './FileReport.tsx';
import { FlashPanel } from './FlashPanel.tsx';

/** The images that a port's build leaves for fastboot. */
export function PartitionImages({ report: { path, images, problems } }: { report: ImagesReport }): ReactNode {
  return (
    <>
      <Findings problems={problems} />
      {problems.length === 0 && <FlashPanel path={path} />}
      <Panel title={t('Partition images')} about={path}>
        <Table
          label={t('Partition images')}
          rows={images}
          keyOf={(image) => image.path}
          columns={{
            [t('Partition')]: ({ partition }) => <code>{partition}</code>,
            [t('Format')]: ({ format }) => format,
            [t('Size')]: ({ size }) => formatBytes(size),
            [t('Size on the phone')]: ({ writtenSize }) => formatBytes(writtenSize),
          }}
        />
      </Panel>
    </>
  );
}
