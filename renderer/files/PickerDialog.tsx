import { ArrowUp, File, Folder, FolderPlus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { t, tn } from '../i18n.ts';
import { Answer } from '../parts/Answer.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { IconButton } from '../parts/IconButton.tsx';
import { useQuery } from '../station/query.ts';
import { NewFolder } from './NewFolder.tsx';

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
  const [{ path, search, isNaming }, setView] = useState({ path: start, search: '', isNaming: false });
  const setPath = (path: string): void => setView({ path, search: '', isNaming: false });
  const folder = useQuery('GET /folder', { path, search });
  const { data } = folder;
  const footer = (
    <>
      {kind !== 'file' && (
        <button type="button" onClick={() => setView({ path, search, isNaming: true })}>
          <FolderPlus /> {t('New folder')}
        </button>
      )}
      <span className="grow" />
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
        {({ path, parent, places, entries, readable, leftOut }) => (
          // Enter in a text field would send the form that the picker lies in.
          <div
            className="stack"
            onKeyDown={(event) =>
              event.key === 'Enter' && event.target instanceof HTMLInputElement && event.preventDefault()
            }
          >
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
            {isNaming && <NewFolder parent={path} onMade={setPath} />}
            <input
              type="search"
              aria-label={t('Find a name')}
              placeholder={t('Find a name')}
              value={search}
              onChange={({ target }) => setView({ path, search: target.value, isNaming })}
            />
            <ul className="picker" aria-label={t('Contents')} tabIndex={-1}>
              {entries.map(({ name, path, isFolder }) => (
                <li key={path}>
                  <button
                    type="button"
                    disabled={!isFolder && kind === 'folder'}
                    // The second click of a double click lands on what the first one has brought there.
                    onClick={({ detail }) => detail < 2 && (isFolder ? setPath(path) : onPick(path))}
                  >
                    {isFolder ? <Folder /> : <File />} <span className="clip">{name}</span>
                  </button>
                </li>
              ))}
              {entries.length === 0 && (
                <li className="nothing">
                  {readable
                    ? search
                      ? t('No name matches.')
                      : t('This folder is empty.')
                    : t('You are not allowed to open this folder.')}
                </li>
              )}
            </ul>
            {leftOut > 0 && (
              <p role="status">
                {tn(
                  leftOut,
                  '{count} more is not shown. Type a part of its name.',
                  '{count} more are not shown. Type a part of the name.',
                )}
              </p>
            )}
          </div>
        )}
      </Answer>
    </Dialog>
  );
}
