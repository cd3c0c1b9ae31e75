import { createItem, parsePluralForms, parsePo, type PoItem, stringifyPo } from 'pofile-ts';
import type { Message } from './extract.ts';

/** The gettext file with exactly these messages. Sorted, with no line numbers, so that changes merge well. */
export function updated(catalogue: string, messages: readonly Message[]): string {
  const po = parsePo(catalogue);
  const before = new Map(po.items.map((item) => [item.msgid, item]));
  const { nplurals } = parsePluralForms(po.headers['Plural-Forms']);
  const items = [...Map.groupBy(messages, ({ text }) => text)].map(([msgid, uses]): PoItem => ({
    ...(before.get(msgid) ?? createItem({ nplurals })),
    msgid,
    msgid_plural: uses.find(({ plural }) => plural)?.plural ?? null,
    references: [...new Set(uses.map(({ file }) => file))].sort(),
    obsolete: false,
  }));
  items.sort((a, b) => (a.msgid < b.msgid ? -1 : 1));
  return stringifyPo({ ...po, items }, { foldLength: 0 });
}

const placeholdersOf = (text: string): string => [...new Set(text.match(/\{\w+\}/g))].sort().join(' ');

/** A line for each message that has no translation, or one that would lose a value. */
export function faultsOf(catalogue: string): string[] {
  return parsePo(catalogue).items.flatMap(({ msgid, msgid_plural: plural, msgstr, nplurals, flags }) => {
    const forms = plural ? nplurals : 1;
    if (flags.fuzzy || msgstr.filter(Boolean).length < forms) return `not translated: ${msgid}`;
    // A form for one thing may leave its number out, as the English one may.
    const allowed = [msgid, plural ?? msgid].map(placeholdersOf);
    return msgstr.every((text) => allowed.includes(placeholdersOf(text)))
      ? []
      : `the {placeholders} differ: ${msgid}`;
  });
}
