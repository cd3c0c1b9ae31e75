import type { ReactNode } from 'react';
import type { FolderReport, TarballReport } from '../../core/inspect/inspect.ts';
import { t } from '../i18n.ts';
import { Panel } from '../parts/layout.tsx';
import { Warning } from '../parts/ProblemNote.tsx';
import { FileReport, Findings } from './FileReport.tsx';
import { FlashPanel } from './FlashPanel.tsx';
import { fileName } from './opened.ts';

const TITLES: Record<TarballReport['part'], string> = {
  rootfs: t('Root filesystem'),
  android: t('Android, for Halium'),
  port: t('Device tarball'),
  other: t('Tarball'),
  'boot.img': t('Boot image'),
  'recovery.img': t('Recovery image'),
};

/** A file or a folder from a port's build. */
export function PortFiles({ report }: { report: TarballReport | FolderReport }): ReactNode {
  const files = report.kind === 'folder' ? report.files : [report];
  const ofFiles = new Set(files.map(({ path }) => path));
  const leftOut = (report.kind === 'folder' && report.leftOut) || [];
  const hasImages = files.some(({ form }) => form.endsWith('.img'));
  return (
    <>
      <Findings problems={report.problems.filter(({ path }) => !ofFiles.has(path))} />
      {leftOut.length > 0 && (
        <Warning>
          {t('Recovery cannot install {names}. Write the images with fastboot after the install.', {
            names: leftOut.map(fileName).join(', '),
          })}
        </Warning>
      )}
      {hasImages && <FlashPanel path={report.path} />}
      {files.map((file, at) => (
        <Panel key={at} title={TITLES[file.part]} about={file.path}>
          <FileReport report={file} />
        </Panel>
      ))}
    </>
  );
}
