import { english, type Message, type Text, toMessage } from './message.ts';

/**
 * The message beside an English field that programs read: `noteMsg` beside `note`.
 * It is left out where the English is the key itself, and in older records.
 */
export type Beside<Field extends string> = { readonly [Name in Field as `${Name}Msg`]?: Message };

export type Worded<Field extends string> = Readonly<Record<Field, string>> & Beside<Field>;

/** `worded({ note })` gives `note` in English, and `noteMsg`. */
export function worded<Field extends string>(texts: Readonly<Record<Field, Text>>): Worded<Field> {
  const fields = new Map<string, unknown>();
  for (const [field, text] of Object.entries<Text>(texts)) {
    const plain = english(text);
    fields.set(field, plain);
    if (plain !== toMessage(text).key) fields.set(`${field}Msg`, text);
  }
  return Object.fromEntries(fields) as Worded<Field>;
}

/** The message of such a field, or else its English. */
export function textOf<Field extends string>(holder: Worded<NoInfer<Field>>, field: Field): Message;
export function textOf<Field extends string>(
  holder: Partial<Record<NoInfer<Field>, string | null>>,
  field: Field,
): Message | undefined;
export function textOf(
  holder: Readonly<Record<string, Text | null | undefined>>,
  field: string,
): Message | undefined {
  const text = holder[field];
  if (text === undefined || text === null) return undefined;
  const beside = holder[`${field}Msg`];
  // An older station may have changed the English of a shared record, and left the message as it was.
  return toMessage(beside && english(beside) === text ? beside : text);
}

export interface Warnings {
  readonly warnings: readonly string[];
  /** The same warnings, in the same order. */
  readonly warningsMsg?: readonly Message[];
}

export function wordedWarnings(texts: readonly Text[]): Warnings {
  return { warnings: texts.map(english), ...(texts.length > 0 && { warningsMsg: texts.map(toMessage) }) };
}

export function warningsOf({ warnings, warningsMsg }: Warnings): Message[] {
  return warnings.map((warning, at) => warningsMsg?.[at] ?? toMessage(warning));
}
