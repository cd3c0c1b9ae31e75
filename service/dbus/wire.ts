import { printableLine } from '../../core/text/printable.ts';

const MAX_INT32 = 2 ** 31 - 1;

/** The bus drops a connection that sends a NUL, or text that is not UTF-8. */
function wellFormed(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\ufffd');
}

/** Makes a value fit its type on the wire. Text is kept as it is only with `verbatim`. */
export function toWire(type: string, value: unknown, verbatim = false): unknown {
  if (typeof value === 'string') return wellFormed(verbatim ? value : printableLine(value));
  if (typeof value === 'number' && type === 'i') return Math.min(value, MAX_INT32);
  return Array.isArray(value) ? value.map((item) => toWire('', item, verbatim)) : value;
}
