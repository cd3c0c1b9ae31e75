import { type ComponentProps, type ReactNode, useId } from 'react';
import { t } from '../i18n.ts';

interface Labelled<T> {
  readonly label: string;
  readonly hint?: string;
  readonly value: T;
  readonly onChange: (value: T) => void;
}

type Native<Tag extends 'input' | 'select' | 'textarea'> = Omit<ComponentProps<Tag>, 'value' | 'onChange'>;

interface FieldProps extends Pick<Labelled<string>, 'label' | 'hint'> {
  /** What is wrong with the value. */
  readonly mistake?: string;
  readonly children: (link: { id: string; 'aria-describedby'?: string }) => ReactNode;
}

export function Field({ label, hint, mistake, children }: FieldProps): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label id={`${id}-label`} htmlFor={id}>
        {label}
      </label>
      {children({ id, 'aria-describedby': hint && `${id}-hint` })}
      {mistake && (
        <p className="mistake" role="alert">
          {mistake}
        </p>
      )}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export type TextFieldProps = Labelled<string> & Native<'input'>;

/** With a mistake, its form is not sent. */
export function TextField({
  label,
  hint,
  mistake: given,
  onChange,
  ...rest
}: TextFieldProps & Pick<FieldProps, 'mistake'>): ReactNode {
  const isBlank = rest.required && rest.type !== 'password' && /^\s+$/.test(rest.value);
  const mistake = isBlank ? t('Type more than spaces.') : given;
  return (
    <Field label={label} hint={hint} mistake={mistake}>
      {(link) => (
        <input
          ref={(input) => input?.setCustomValidity(mistake ?? '')}
          aria-invalid={mistake !== undefined}
          autoComplete="off"
          spellCheck={false}
          {...link}
          {...rest}
          onChange={({ target }) => onChange(target.value)}
        />
      )}
    </Field>
  );
}

export function LinesField({
  label,
  hint,
  onChange,
  ...rest
}: Labelled<string> & Native<'textarea'>): ReactNode {
  return (
    <Field label={label} hint={hint}>
      {(link) => (
        <textarea
          spellCheck={false}
          rows={3}
          {...link}
          {...rest}
          onChange={({ target }) => onChange(target.value)}
        />
      )}
    </Field>
  );
}

export function SelectField<T extends string>({
  label,
  hint,
  onChange,
  ...rest
}: Labelled<T> & Native<'select'>): ReactNode {
  return (
    <Field label={label} hint={hint}>
      {(link) => <select {...link} {...rest} onChange={({ target }) => onChange(target.value as T)} />}
    </Field>
  );
}

/** A select's choices, as labels by value. */
export function Options({ of }: { of: Readonly<Record<string, string>> }): ReactNode {
  return Object.entries(of).map(([value, label]) => (
    <option key={value} value={value}>
      {label}
    </option>
  ));
}

export function Tick({
  label,
  hint,
  value = false,
  onChange,
  type = 'checkbox',
  ...rest
}: Omit<Labelled<boolean>, 'value'> & { value?: boolean } & Native<'input'>): ReactNode {
  const id = useId();
  return (
    <div className="tick">
      <input
        id={id}
        type={type}
        checked={value}
        aria-describedby={hint && `${id}-hint`}
        {...rest}
        onChange={({ target }) => onChange(target.checked)}
      />
      <label htmlFor={id}>{label}</label>
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

/** Any number out of a list, given as labels by value. */
export function TickList({
  label,
  hint,
  value,
  onChange,
  choices,
}: Labelled<string[]> & { choices: ReadonlyMap<string, string> }): ReactNode {
  const isFull = [...choices.keys()].every((choice) => value.includes(choice));
  return (
    <fieldset className="field">
      <legend>{label}</legend>
      {choices.size > 2 && (
        <button
          type="button"
          className="link tick-all"
          onClick={() => onChange(isFull ? [] : [...choices.keys()])}
        >
          {isFull ? t('Select none') : t('Select all')}
        </button>
      )}
      <div className="tick-list">
        {[...choices].map(([choice, text]) => (
          <Tick
            key={choice}
            label={text}
            value={value.includes(choice)}
            onChange={(on) => onChange(on ? [...value, choice] : value.filter((other) => other !== choice))}
          />
        ))}
      </div>
      {hint && <small>{hint}</small>}
    </fieldset>
  );
}
