import type * as z from 'zod';
import { type ErrorCode, SlipwayError } from '../errors.ts';

/**
 * Checks outside data, and names the first field that is wrong. Zod gathers every fault first, which in
 * a huge list exhausts memory: check such a list an entry at a time, with `at` saying where each lies.
 */
export function validate<T>(
  value: unknown,
  schema: z.ZodType<T>,
  name: string,
  code: ErrorCode = 'usage',
  at: readonly (string | number)[] = [],
): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const path = [...at, ...(issue?.path ?? [])];
  const where = path.length ? ` at ${path.map(String).join('.')}` : '';
  const limit = issue?.code === 'too_big' && issue.origin === 'array' && code !== 'usage';
  throw new SlipwayError(limit ? 'too-large' : code, `${name} is not valid${where}: ${issue?.message}.`);
}
