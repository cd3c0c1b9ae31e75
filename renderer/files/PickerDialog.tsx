import { ArrowUp, File, Folder } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { useQuery } from '../station/query.ts';

export type PathKind = 'file' | 'folder' | 'either';

interface Props {
  readonly kind: PathKind;
  /** It opens at the nearest folder to this that exists. */
  readonly start: string;
  readonly onPick: (path: string) => void;
  readonly onClose: () => void;
}

const TITLES: Record<PathKind, string> = {
  file: t('Choose a file'),
  folder: t('Choose a folder'),
  either: t('Choose a file or a folder'),
};

export function PickerDialog({ kind, start, onPick, onClose }: Props): ReactNode {
  const [path, setPath] = useState(start);
  const folder = useQuery('GET /folder', { path });
  const { data } = folder;
  const footer = (
    <>
      <button type="button" onClick={onClose}>
        {t('Cancel')}
      </button>
      {kind !== 'file' && (
        <button
          type="button"
          className="primary"
          disabled={!data || folder.loading}
          onClick={() => data && onPick(data.path)}
        >
          {t('Choose this folder')}
        </button>
      )}
    </>
  );
  return (
    <Dialog title={TITLES[kind]} footer={footer} onClose={onClose}>
      <Answer query={folder}>
        {({ path, parent, places, entries, readable }) => (
          <>
            <div className="row" role="group" aria-label={t('Places')}>
              {places.map((place) => (
                <button type="button" key={place} onClick={() => setPath(place)}>
                  {place}
                </button>
              ))}
            </div>
            <div className="row">
              <IconButton
                icon={ArrowUp}
                label={t('Go up one folder')}
                disabled={parent === path}
                onClick={() => setPath(parent)}
              />
              <code className="grow" role="status">
                {path}
              </code>
            </div>
            <ul className="picker" aria-label={t('Contents')} tabIndex={-1}>
              {entries.map(({ name, path, isFolder }) => (
                <li key={path}>
                  <button
                    type="button"
                    disabled={!isFolder && kind === 'folder'}
                    onClick={() => (isFolder ? setPath(path) : onPick(path))}
                  >
                    {isFolder ? <Folder /> : <File />} <span className="clip">{name}</span>
                  </button>
                </li>
              ))}
              {entries.length === 0 && (
                <li className="nothing">
                  {readable ? t('This folder is empty.') : t('You are not allowed to open this folder.')}
                </li>
              )}
            </ul>
          </>
        )}
      </Answer>
    </Dialog>
  );
}
