import { styleText } from 'node:util';
import type { Problem } from '../../core/errors.ts';
import { printable, printableLine } from '../../core/text/printable.ts';

type Style = Parameters<typeof styleText>[0];
export type Cell = string | number | null | undefined;

/** Text that is already safe for a terminal, and may carry our own colours. */
export class Styled {
  readonly text: string;

  constructor(...parts: (string | Styled)[]) {
    this.text = parts.map((part) => (part instanceof Styled ? part.text : printable(part))).join('');
  }

  static as(style: Style, text: string): Styled {
    return Object.assign(new Styled(), { text: styleText(style, printable(text)) });
  }
}

/** Everything that a command prints. With --json, stdout holds records alone; otherwise, text for a person. */
export class Output {
  readonly json: boolean;

  constructor(json: boolean) {
    this.json = json;
  }

  /** `text` is what a person is shown in the record's place. */
  record(type: string, fields: object, text?: string | Styled): void {
    if (this.json) process.stdout.write(`${toSafeJson({ type, ...fields })}\n`);
    else if (text !== undefined) this.line(text);
  }

  line(text: string | Styled = ''): void {
    if (!this.json) process.stdout.write(`${new Styled(text).text}\n`);
  }

  /** To stderr, with or without --json. */
  note(text: string): void {
    process.stderr.write(`${printable(text)}\n`);
  }

  /** One record for each item, or a table of them. `none` is said where there is no item. */
  list<T extends object>(
    type: string,
    items: readonly T[],
    columns: Record<string, (item: T) => Cell>,
    none: string,
  ): void {
    if (this.json) return items.forEach((item) => this.record(type, item));
    if (items.length === 0) return this.line(none);
    const rows = items.map((item) =>
      Object.values(columns).map((cell) => printableLine(String(cell(item) ?? '-'))),
    );
    const headings = Object.keys(columns);
    const widths = headings.map((heading, at) =>
      rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), heading.length),
    );
    const align = (row: string[]): string =>
      row
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join('  ')
        .trimEnd();
    this.line(Styled.as('bold', align(headings)));
    for (const row of rows) this.line(align(row));
  }

  problem(problem: Problem): void {
    this.record('error', problem);
    this.note(`slipway: ${printableLine(problem.message)} [${problem.code}]\n${problem.remedy}`);
  }
}

/** JSON itself leaves DEL, the C1 controls and direction overrides unescaped, and a terminal may obey them. */
export function toSafeJson(value: unknown): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, escape);
}
