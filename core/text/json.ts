import type * as z from 'zod';
import { type ErrorCode, messageOf, SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { decodeText } from './decode.ts';
import { formatBytes } from './units.ts';
import { validate } from './validate.ts';

export function parseJson<T>(bytes: Uint8Array, schema: z.ZodType<T>, name: string, code: ErrorCode): T {
  if (bytes.length > LIMITS.jsonBytes) {
    throw new SlipwayError('too-large', `${name} is larger than ${formatBytes(LIMITS.jsonBytes)}.`);
  }
  const text = decodeText(bytes).trim();
  const excess = excessIn(text);
  if (excess) throw new SlipwayError('too-large', `${name} ${excess}.`);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new SlipwayError(code, `${name} ${whyNotJson(text, cause)}.`, { cause });
  }
  return validate(value, schema, name, code);
}

function whyNotJson(text: string, cause: unknown): string {
  if (text === '') return 'is empty';
  if (text.includes('\0')) return 'is not plain text: unpack it, or save it as UTF-8';
  const encoding = text.includes('\ufffd') ? ' in UTF-8' : '';
  return `is not JSON${encoding}: ${messageOf(cause)}`;
}

/** Counted on the text, because once parsed, the three bytes `{},` take a hundred. */
function excessIn(text: string): string | undefined {
  const over = (limit: number, what: string): string => `more than ${limit.toLocaleString('en')} ${what}`;
  /** The commas so far of each list or object that is open. */
  const commas: number[] = [];
  let [groups, values] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = endOfString(text, at);
    else if (character === ']' || character === '}') commas.pop();
    else if (character === '[' || character === '{') {
      if (commas.push(0) > LIMITS.jsonDepth) return `nests ${over(LIMITS.jsonDepth, 'levels deep')}`;
      if (++groups > LIMITS.jsonGroups) return `has ${over(LIMITS.jsonGroups, 'lists and objects')}`;
    } else if (character === ',') {
      const count = (commas.pop() ?? 0) + 1;
      commas.push(count);
      if (count >= LIMITS.jsonEntries) return `has ${over(LIMITS.jsonEntries, 'entries in one list')}`;
      if (++values > LIMITS.jsonValues) return `has ${over(LIMITS.jsonValues, 'values')}`;
    }
  }
  return undefined;
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}
