import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { phaseOf } from '../../../../core/plan/resolver/phase.ts';

test("draws the number that the phone's own client draws", () => {
  const lines = readFileSync(join(import.meta.dirname, '../../../fixtures/phases.jsonl'), 'utf8')
    .trim()
    .split('\n');
  const cases = lines.map((line) => JSON.parse(line));
  expect(cases.map(({ channel, target, machine_id }) => phaseOf(channel, target, machine_id))).toEqual(
    cases.map(({ phase }) => phase),
  );
});
