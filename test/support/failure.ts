import { expect } from 'vitest';
import { type ErrorCode, SlipwayError } from '../../core/errors.ts';

/** Matches a SlipwayError, for `toThrow`. */
export function failure(code: ErrorCode, message: string | RegExp = '') {
  const text =
    typeof message === 'string' ? expect.stringContaining(message) : expect.stringMatching(message);
  return expect.objectContaining({ code, message: text, remedy: expect.any(String) });
}

/** What `parse` gives, or undefined where it refuses with one of `codes`. Anything else is a crash. */
export function unlessRefused<T>(parse: () => T, ...codes: ErrorCode[]) {
  try {
    return parse();
  } catch (error) {
    if (error instanceof SlipwayError && codes.includes(error.code)) return undefined;
    throw error;
  }
}
