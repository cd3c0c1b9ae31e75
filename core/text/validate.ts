import type * as z from 'zod';
import { type ErrorCode, SlipwayError } from '../errors.ts';

/** Checks outside data, and names the first field that is wrong. */
export function validate<T>(
  value: unknown,
  schema: z.ZodType<T>,
  name: string,
  code: ErrorCode = 'usage',
): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const where = issue?.path.length ? ` at ${issue.path.map(String).join('.')}` : '';
  const limit = issue?.code === 'too_big' && issue.origin === 'array' && code !== 'usage';
  throw new SlipwayError(limit ? 'too-large' : code, `${name} is not valid${where}: ${issue?.message}.`);
}
