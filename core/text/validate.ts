import type * as z from 'zod';
import { type ErrorCode, SlipwayError } from '../errors.ts';
import {
  english,
  list,
  type Message,
  msg,
  sentences,
  toMessage,
  type Value,
  withTerminalText,
} from './message.ts';

/** For a schema: `.regex(/^\w+$/, rule(msg('A name may hold only letters and digits.')))`. It can hold no values. */
export function rule({ key }: Message): string {
  return key;
}

/**
 * Checks outside data, and names the first field that is wrong. Zod gathers every fault first, which in
 * a huge list exhausts memory: check such a list an entry at a time, with `at` saying where each lies.
 */
export function validate<T>(
  value: unknown,
  schema: z.ZodType<T>,
  name: Value,
  code: ErrorCode = 'usage',
  at: readonly (string | number)[] = [],
): T {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (!issue) throw result.error;
  const field = [...at, ...issue.path].map(String).join('.');
  const fault = faultOf(issue);
  const where = field
    ? msg('{name} is not valid at {field}.', { name, field })
    : msg('{name} is not valid.', { name });
  // Someone who filled in a form does not know the names of its fields. The author of a file does.
  const message = code === 'usage' ? fault : sentences(where, fault);
  const exact = `${english(where).slice(0, -1)}: ${issue.message.replace(/\.$/, '')}.`;
  const isLimit = issue.code === 'too_big' && issue.origin === 'array' && code !== 'usage';
  throw new SlipwayError(isLimit ? 'too-large' : code, withTerminalText(message, exact));
}

function faultOf(issue: z.core.$ZodIssue): Message {
  // A rule is a whole sentence. Zod's own texts are not.
  if (issue.message.endsWith('.')) return toMessage(issue.message);
  if (issue.input === undefined || issue.input === '') return msg('A value is missing.');
  if (issue.code === 'too_big') {
    const most = Number(issue.maximum);
    if (issue.origin === 'string') return msg('A text may have at most {most} characters.', { most });
    if (issue.origin === 'array') return msg('A list may have at most {most} entries.', { most });
    return msg('A number is too large. The limit is {most}.', { most });
  }
  if (issue.code === 'too_small') {
    if (issue.origin === 'string' || issue.origin === 'array') return msg('A value is missing.');
    return msg('A number is too small. The limit is {least}.', { least: Number(issue.minimum) });
  }
  if (issue.code === 'unrecognized_keys')
    return msg('Slipway does not know {names}.', { names: list(issue.keys) });
  return msg('A value does not have the expected form.');
}
