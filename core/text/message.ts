import { formatBytes } from './units.ts';

/** A text for people, which can be shown in any language. It is plain JSON, so it can be sent and stored. */
export interface Message {
  /** The English text, with `{name}` for each value. Translations are found by it. */
  readonly key: string;
  /** The English text where the value `count` is not 1. */
  readonly plural?: string;
  readonly values?: Values;
  /** What the terminal and the English fields of JSON say instead, where that names a flag or a command. */
  readonly terminal?: string;
}

export interface ByteCount {
  readonly bytes: number;
}

export interface Moment {
  /** ISO 8601. */
  readonly time: string;
}

export interface ValueList {
  readonly items: readonly Value[];
  readonly join: 'and' | 'or' | 'comma' | 'words' | 'sentences';
}

/** A string is shown as it is, in every language: a name, a path, or what a phone printed. */
export type Value = string | number | Message | ByteCount | Moment | ValueList;
export type Values = Readonly<Record<string, Value>>;

/** A string stands for a message without values, as in a record from before messages were stored. */
export type Text = string | Message;

/** `msg('The battery is at {level}%.', { level })`. The text must be a literal, so that `npm run locales` finds it. */
export function msg(key: string, values?: Values): Message {
  return values ? { key, values } : { key };
}

/** `msgn(count, '{count} phone', '{count} phones')` */
export function msgn(count: number, one: string, many: string, values?: Values): Message {
  return { key: one, plural: many, values: { count, ...values } };
}

/** The window has controls where the terminal has flags and commands, so each gets its own words. */
export function withTerminalText(message: Message, terminal: string): Message {
  return { ...message, terminal };
}

/** Text that Slipway did not write, and cannot translate. */
export function verbatim(value: Value): Message {
  return { key: '{value}', values: { value } };
}

export function toMessage(text: Text): Message {
  return typeof text === 'string' ? { key: text } : text;
}

export function size(bytes: number): ByteCount {
  return { bytes };
}

export function moment(date: Date | number): Moment {
  return { time: new Date(date).toJSON() };
}

export function list(items: readonly Value[], join: 'and' | 'or' | 'comma' = 'comma'): ValueList {
  return { items, join };
}

/** Whole sentences, one after another. Those that are missing are left out. */
export function sentences(...some: (Text | false | null | undefined)[]): Message {
  const items = some.flatMap((text) => (text ? [toMessage(text)] : []));
  return items.length === 1 && items[0] ? items[0] : verbatim({ items, join: 'sentences' });
}

/** What differs between languages. */
export interface Grammar {
  templateOf(message: Message): string;
  number(value: number): string;
  date(value: Date): string;
  join(items: string[], join: ValueList['join']): string;
}

export function render(value: Value, grammar: Grammar): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return grammar.number(value);
  if ('bytes' in value) return formatBytes(value.bytes, (amount) => grammar.number(amount));
  if ('time' in value) return grammar.date(new Date(value.time));
  if ('items' in value)
    return grammar.join(value.items.map((item) => render(item, grammar)).filter(Boolean), value.join);
  const values = new Map(Object.entries(value.values ?? {}));
  return grammar
    .templateOf(value)
    .replace(/\{(\w+)\}/g, (placeholder, name: string) => render(values.get(name) ?? placeholder, grammar));
}

export function englishTemplateOf({ key, plural, values }: Message): string {
  return plural !== undefined && values?.count !== 1 ? plural : key;
}

const TERMINAL: Grammar = {
  templateOf: (message) => message.terminal ?? englishTemplateOf(message),
  number: String,
  date: (value) => value.toUTCString(),
  join(items, join) {
    if (join === 'words' || join === 'sentences') return items.join(' ');
    if (join === 'comma' || items.length < 2) return items.join(', ');
    return `${items.slice(0, -1).join(', ')} ${join} ${items.at(-1)}`;
  },
};

/** As the terminal, the log and the English fields of JSON have it. */
export function english(text: Text): string {
  return render(text, TERMINAL);
}

/** The same message with each piece of outside text changed, such as to hide a password. */
export function mapStrings(message: Message, change: (text: string) => string): Message {
  const map = (value: Value): Value => {
    if (typeof value === 'string') return change(value);
    if (typeof value === 'number' || 'bytes' in value || 'time' in value) return value;
    return 'items' in value ? { ...value, items: value.items.map(map) } : mapStrings(value, change);
  };
  const { values, terminal } = message;
  return {
    ...message,
    ...(values && {
      values: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, map(value)])),
    }),
    ...(terminal !== undefined && { terminal: change(terminal) }),
  };
}
