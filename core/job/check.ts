import { type ErrorCode, type Problem, SlipwayError } from '../errors.ts';

/** One line of the checklist before a job. */
export interface Check {
  readonly name: string;
  /** `unknown` is what cannot be seen yet, or not in the phone's present mode. */
  readonly status: 'pass' | 'warn' | 'fail' | 'unknown';
  readonly detail: string;
  readonly problem?: Problem;
}

export function failedCheck(name: string, code: ErrorCode, detail: string, remedy?: string): Check {
  return { name, status: 'fail', detail, problem: new SlipwayError(code, detail, { remedy }).toJSON() };
}

export function enforce(...checks: readonly Check[]): void {
  const problem = checks.find(({ problem }) => problem)?.problem;
  if (problem) throw new SlipwayError(problem.code, problem.message, problem);
}
