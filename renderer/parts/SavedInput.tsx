import { Check } from 'lucide-react';
import { textOf } from '../../core/text/worded.ts';
import { type ComponentProps, type ReactNode, useState } from 'react';
import type { Problem } from '../../core/errors.ts';
import { t, translated } from '../i18n.ts';
import { problemOf } from '../station/api.ts';
import { remedyOf, sentences } from '../wording.ts';

interface Props extends ComponentProps<'input'> {
  readonly value: string;
  readonly unit?: string;
  /** What is wrong with a text, said as it is typed. Such a text is not saved. */
  readonly check?: (text: string) => string | undefined;
  readonly onSave: (text: string) => Promise<void>;
}

/** Saves on Enter or on being left, and says so, or why not. */
export function SavedInput({ value, unit, check, onSave, ...rest }: Props): ReactNode {
  const [draft, setDraft] = useState<{ text: string; over: string }>();
  const [result, setResult] = useState<'saved' | Problem>();
  // Once the stored value moves on, it is shown in place of what was typed.
  if (draft && draft.over !== value) setDraft(undefined);
  const mistake = draft && check?.(draft.text);
  const objection =
    mistake ??
    (typeof result === 'object'
      ? sentences(translated(textOf(result, 'message')), remedyOf(result))
      : undefined);
  const save = (): void => {
    if (!draft || draft.text === value || mistake || result === 'saved') return;
    onSave(draft.text).then(
      () => setResult('saved'),
      (error: unknown) => setResult(problemOf(error)),
    );
  };
  return (
    <div className="saved-input">
      <input
        {...rest}
        autoComplete="off"
        spellCheck={false}
        aria-invalid={objection !== undefined}
        value={draft?.text ?? value}
        onChange={({ target }) => {
          setDraft({ text: target.value, over: value });
          setResult(undefined);
        }}
        onBlur={save}
        onKeyDown={({ key }) => key === 'Enter' && save()}
      />
      {unit && <span className="muted">{unit}</span>}
      <span role="status">
        {result === 'saved' && (
          <>
            <Check /> <span className="unseen">{t('Saved')}</span>
          </>
        )}
      </span>
      {objection && <p role="alert">{objection}</p>}
    </div>
  );
}
