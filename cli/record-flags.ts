import { InvalidArgumentError, Option } from 'commander';
import type { Fields } from '../core/ledger/record.ts';

/** NAME=VALUE, which may be repeated. The job checks the name and the value. */
export function field(text: string, earlier: Fields = {}): Fields {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Give it as NAME=VALUE, such as ticket=1234.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

export function fieldOption(): Option {
  return new Option(
    '--field <name=value>',
    'keep this in the record, such as imei=… or ticket=…; may be repeated',
  ).argParser(field);
}

/** A day or a time, by this computer's clock unless it names a zone. As the `end` of a period, a day includes itself. */
export function time(edge: 'start' | 'end'): (text: string) => string {
  return (text) => {
    const [, day, clock] =
      /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?))?$/.exec(text.trim()) ??
      [];
    const date = new Date(`${day}T${clock ?? '00:00'}`);
    // Date takes 30 February for a day in March.
    if (!day || Number.isNaN(date.getTime()) || !new Date(day).toJSON().startsWith(day))
      throw new InvalidArgumentError('Give a day such as 2026-03-02, or a time such as "2026-03-02 14:30".');
    if (edge === 'end' && !clock) date.setDate(date.getDate() + 1);
    return date.toJSON();
  };
}
