import type { Check } from '../../core/job/check.ts';
import { printableLine } from '../../core/text/printable.ts';
import { Styled } from './output.ts';

const MARKS = {
  pass: ['green', 'ok  '],
  warn: ['yellow', 'warn'],
  fail: ['red', 'FAIL'],
  unknown: ['dim', '?   '],
} as const;

export function describeCheck({ name, status, detail, problem }: Check): Styled {
  const [style, mark] = MARKS[status];
  return new Styled(
    '  ',
    Styled.as(style, mark),
    `  ${name.padEnd(16)} ${printableLine(detail)}`,
    problem ? `\n${' '.repeat(25)}${problem.remedy}` : '',
  );
}
