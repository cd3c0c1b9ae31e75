import type * as z from 'zod';
import { causeOf, type ErrorCode, SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { decodeText } from './decode.ts';
import { type Message, msg, size, type Value, verbatim, withTerminalText } from './message.ts';
import { validate } from './validate.ts';

export function parseJson<T>(bytes: Uint8Array, schema: z.ZodType<T>, name: Value, code: ErrorCode): T {
  if (bytes.length > LIMITS.jsonBytes) {
    throw new SlipwayError(
      'too-large',
      msg('{name} is larger than {jsonBytes}.', { name, jsonBytes: size(LIMITS.jsonBytes) }),
    );
  }
  const text = decodeText(bytes).trim();
  const excess = excessIn(text, name);
  if (excess) throw new SlipwayError('too-large', excess);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new SlipwayError(code, whyNotJson(text, name, cause), { cause });
  }
  return validate(value, schema, name, code);
}

function whyNotJson(text: string, name: Value, cause: unknown): Message {
  if (text === '') return msg('{name} is empty.', { name });
  if (text.includes('\0')) return msg('{name} is not plain text: unpack it, or save it as UTF-8.', { name });
  return text.includes('\ufffd')
    ? msg('{name} is not JSON in UTF-8: {cause}.', { name, cause: causeOf(cause) })
    : msg('{name} is not JSON: {cause}.', { name, cause: causeOf(cause) });
}

/** Counted on the text, because once parsed, the three bytes `{},` take a hundred. */
function excessIn(text: string, name: Value): Message | undefined {
  const over = (limit: number): Record<string, Value> => ({
    name,
    limit: withTerminalText(verbatim(limit), limit.toLocaleString('en')),
  });
  /** The commas so far of each list or object that is open. */
  const commas: number[] = [];
  let [groups, values] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = endOfString(text, at);
    else if (character === ']' || character === '}') commas.pop();
    else if (character === '[' || character === '{') {
      if (commas.push(0) > LIMITS.jsonDepth)
        return msg('{name} nests more than {limit} levels deep.', over(LIMITS.jsonDepth));
      if (++groups > LIMITS.jsonGroups)
        return msg('{name} has more than {limit} lists and objects.', over(LIMITS.jsonGroups));
    } else if (character === ',') {
      const count = (commas.pop() ?? 0) + 1;
      commas.push(count);
      if (count >= LIMITS.jsonEntries)
        return msg('{name} has more than {limit} entries in one list.', over(LIMITS.jsonEntries));
      if (++values > LIMITS.jsonValues)
        return msg('{name} has more than {limit} values.', over(LIMITS.jsonValues));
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
