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
  if (nestsTooDeep(text)) {
    throw new SlipwayError('too-large', `${name} nests more than ${LIMITS.jsonDepth} levels deep.`);
  }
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

/** Checked on the text, because parsing millions of open brackets would itself exhaust memory. */
function nestsTooDeep(text: string): boolean {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = endOfString(text, at);
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > LIMITS.jsonDepth) return true;
  }
  return false;
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}
