import { FolderOpen } from 'lucide-react';
import { type ReactNode, useId, useRef, useState } from 'react';
import { t } from '../i18n.ts';
import { Field, type TextFieldProps } from '../parts/fields.tsx';
import { typedPath } from '../parts/typed.ts';
import { useLive } from '../station/live.ts';
import { useQuery } from '../station/query.ts';
import { useDrop } from './drop.ts';
import { type PathKind, PickerDialog } from './PickerDialog.tsx';

/** So many characters fit the narrowest field. */
const SHORT_PATH = 32;

interface Props extends TextFieldProps {
  readonly kind: PathKind;
  /** A path was picked or dropped, not typed. */
  readonly onPick?: (path: string) => void;
  /** It is what its screen is for, so a drop anywhere in the window is meant for it, with all of its files. */
  readonly takesAnyDrop?: boolean;
}

/** A path on the station's computer: picked, dropped or typed. A browser's own picker would not tell the path. */
export function PathField({ kind, label, hint, onChange, onPick, takesAnyDrop, ...rest }: Props): ReactNode {
  const list = useId();
  const zone = useRef<HTMLDivElement>(null);
  const [picking, setPicking] = useState(false);
  const userFolder = useLive('userFolder');
  const { data: completions = [] } = useQuery('GET /paths', { prefix: rest.value });
  const pick = (path: string): void => {
    setPicking(false);
    onChange(path);
    onPick?.(path);
  };
  const { isOver, message } = useDrop(takesAnyDrop ? undefined : zone, kind, pick);
  return (
    <Field label={label} hint={hint}>
      {(link) => (
        <>
          <div
            ref={zone}
            className="path-field"
            data-drop={isOver}
            data-long-path={!takesAnyDrop && rest.value.length > SHORT_PATH ? rest.value : undefined}
          >
            <input
              autoComplete="off"
              spellCheck={false}
              placeholder={t('Drop it here, or type its path')}
              list={list}
              {...link}
              {...rest}
              // No shell comes between, and a mirror would land in a folder named `~`.
              onChange={({ target }) => onChange(typedPath(target.value, userFolder))}
            />

            <button type="button" aria-describedby={`${link.id}-label`} onClick={() => setPicking(true)}>
              <FolderOpen /> {t('Browse…')}
            </button>
          </div>
          <datalist id={list}>
            {completions.map((path) => (
              <option key={path} value={path} />
            ))}
          </datalist>
          {message && <small role="alert">{message}</small>}
          {picking && (
            <PickerDialog kind={kind} start={rest.value} onPick={pick} onClose={() => setPicking(false)} />
          )}
        </>
      )}
    </Field>
  );
}
