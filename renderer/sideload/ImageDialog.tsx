import { type ReactNode, useState } from 'react';
import type { Image } from '../../core/repository/image-index.ts';
import { t } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { SelectField } from '../parts/fields.tsx';
import { useQuery } from '../station/query.ts';
import { shortName } from '../wording.ts';
import { FileReport } from './FileReport.tsx';

export function ImageDialog({
  folder,
  image,
  onClose,
}: {
  folder: string;
  image: Image;
  onClose: () => void;
}): ReactNode {
  const [file, setFile] = useState(image.files[0]?.path ?? '');
  const inspection = useQuery('POST /inspect', { path: `${folder}/${file}` });
  return (
    <Dialog wide title={t('Build {build}', { build: String(image.version) })} onClose={onClose}>
      <SelectField label={t('File')} value={file} onChange={setFile}>
        {image.files.map(({ path }) => (
          <option key={path} value={path}>
            {shortName(path)}
          </option>
        ))}
      </SelectField>
      <Answer
        query={inspection.loading ? { ...inspection, data: undefined } : inspection}
        waiting={t('Reading the tarball…')}
      >
        {(report) => report.kind === 'tarball' && <FileReport report={report} />}
      </Answer>
    </Dialog>
  );
}
