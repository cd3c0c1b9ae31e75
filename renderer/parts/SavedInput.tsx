import { Check } from 'lucide-react';
import { type ComponentProps, type ReactNode, useState } from 'react';
import type { Problem } from '../../core/errors.ts';
import { problemOf } from '../station/api.ts';
import { remedyOf } from '../wording.ts';

interface Props extends ComponentProps<'input'> {
  readonly value: string;
  readonly onSave: (text: string) => Promise<void>;
}

/** Saves on Enter or on being left, and says so, or why not. */
export function SavedInput({ value, onSave, ...rest }: Props): ReactNode {
  const [draft, setDraft] = useState<{ text: string; over: string }>();
  const [result, setResult] = useState<'saved' | Problem>();
  // Once the stored value moves on, it is shown in place of what was typed.
  if (draft && draft.over !== value) setDraft(undefined);
  const problem = result === 'saved' ? undefined : result;
  const save = (): void => {
    if (!draft || draft.text === value || result === 'saved') return;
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
        aria-invalid={problem !== undefined}
        value={draft?.text ?? value}
        onChange={({ target }) => {
          setDraft({ text: target.value, over: value });
          setResult(undefined);
        }}
        onBlur={save}
        onKeyDown={({ key }) => key === 'Enter' && save()}
      />
      <span role="status">
        {result === 'saved' && (
          <>
            <Check /> Saved
          </>
        )}
      </span>
      {problem && <p role="alert">{remedyOf(problem)}</p>}
    </div>
  );
}
