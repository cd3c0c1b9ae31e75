import { type ErrorCode, errorOf, type Problem, SlipwayError } from '../errors.ts';
import type { Text } from '../text/message.ts';
import { type Beside, textOf, worded } from '../text/worded.ts';

/** One line of the checklist before a job. */
export interface Check extends Beside<'name' | 'detail'> {
  readonly name: string;
  /** `unknown` is what cannot be seen yet, or not in the phone's present mode. */
  readonly status: 'pass' | 'warn' | 'fail' | 'unknown';
  readonly detail: string;
  readonly problem?: Problem;
}

export function check(name: Text, status: Check['status'], detail: Text): Check {
  return { ...worded({ name, detail }), status };
}

export function failedCheck(name: Text, code: ErrorCode, detail: Text, remedy?: Text): Check {
  return {
    ...worded({ name, detail }),
    status: 'fail',
    problem: new SlipwayError(code, detail, { remedy }).toJSON(),
  };
}

/** A check that could not be made, or that an error answered. */
export function checkFailedBy(name: Text, problem: Problem): Check {
  return { ...worded({ name, detail: textOf(problem, 'message') }), status: 'fail', problem };
}

export function enforce(...checks: readonly Check[]): void {
  const problem = checks.find(({ problem }) => problem)?.problem;
  if (problem) throw errorOf(problem);
}
