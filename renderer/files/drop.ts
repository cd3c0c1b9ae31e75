import { type RefObject, useEffect, useEffectEvent, useState } from 'react';
import { t } from '../i18n.ts';
import { call, problemOf } from '../station/api.ts';
import { describeProblem } from '../wording.ts';
import type { PathKind } from './PickerDialog.tsx';

/** A browser does not tell a dropped file's path. There, the station searches for it by what the page is told. */
async function pathsOf(file: File, isFolder: boolean): Promise<string[]> {
  if (window.pathOfDroppedFile) return [window.pathOfDroppedFile(file)];
  const { name, size, lastModified } = file;
  return call('POST /paths/find', { name, modified: lastModified, size: isFolder ? undefined : size });
}

/** Takes a file or folder that is dropped on `zone` or, with none, anywhere outside a dialog. */
export function useDrop(
  zone: RefObject<HTMLElement | null> | undefined,
  kind: PathKind,
  onDrop: (path: string) => void,
): { isOver: boolean; message: string | undefined } {
  const [isOver, setOver] = useState(false);
  const [message, setMessage] = useState<string>();
  const take = useEffectEvent(async (item: DataTransferItem): Promise<string | undefined> => {
    const [file, isFolder] = [item.getAsFile(), item.webkitGetAsEntry()?.isDirectory ?? false];
    if (!file) return undefined;
    if (kind === 'file' && isFolder) return t('Drop a file here, not a folder.');
    if (kind === 'folder' && !isFolder) return t('Drop a folder here, not a file.');
    const { name } = file;
    setMessage(t('Looking for {name}…', { name }));
    const [path, another] = await pathsOf(file, isFolder);
    if (!path) return t('Slipway could not find where {name} is. Choose it with Browse.', { name });
    if (another) return t('There are several copies of {name}. Choose one with Browse.', { name });
    onDrop(path);
    return undefined;
  });
  useEffect(() => {
    const listening = new AbortController();
    const { signal } = listening;
    const isMine = ({ target, dataTransfer }: DragEvent): boolean =>
      dataTransfer?.types.includes('Files') === true &&
      target instanceof Element &&
      (zone ? zone.current?.contains(target) === true : !target.closest('dialog'));
    addEventListener('dragover', (event) => setOver(isMine(event)), { signal });
    addEventListener('dragleave', () => setOver(false), { signal });
    const drop = (event: DragEvent): void => {
      setOver(false);
      if (!isMine(event)) return;
      const items = [...(event.dataTransfer?.items ?? [])].filter(({ kind }) => kind === 'file');
      if (items.length > (zone ? 1 : 2))
        return setMessage(
          zone ? t('Drop only one here.') : t('Drop one folder, one file, or a tarball and a boot image.'),
        );
      Promise.all(items.map((item) => take(item))).then(
        (messages) => setMessage(messages.find(Boolean)),
        (error: unknown) => setMessage(describeProblem(problemOf(error))),
      );
    };
    addEventListener('drop', drop, { signal });
    return () => listening.abort();
  }, [zone]);
  return { isOver, message };
}

/** A browser would leave the page to show the file. */
export function keepPageOnDrop(): void {
  for (const type of ['dragover', 'drop'] as const)
    addEventListener(type, (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault());
}
