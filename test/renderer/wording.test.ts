import { describe, expect, it } from 'vitest';
import { ERRORS, remedyFor, SlipwayError } from '../../core/errors.ts';
import { statusOfRecord } from '../../renderer/results.ts';
import { statusOf } from '../../renderer/status.ts';
import { remedyOf } from '../../renderer/wording.ts';

describe("the window's remedies", () => {
  it('keep advice that is for one case', () => {
    const remedy = remedyFor('phone-distrusts-server', 'skipsVerification');
    const problem = new SlipwayError('phone-distrusts-server', '', { remedy }).toJSON();
    expect(problem.remedy).toContain('--accept-unverified');
    expect(remedyOf(problem)).toContain('tick "Accept unverified images" in Options.');
  });

  it('stand apart from what became of the data, so that both are translated', () => {
    const { remedy, inWindow } = ERRORS['low-battery'];
    const error = { code: 'low-battery', title: '', message: '', remedy: `The wipe was not done. ${remedy}` };
    const record = {
      outcome: 'failed',
      order: { kind: 'factory-reset' },
      system: 'old',
      data: 'kept',
      error,
    };
    expect(statusOfRecord(record)).toMatchObject({
      advice: inWindow,
      effects: "The system was not changed. The owner's data is still on the phone.",
    });
  });
});

it.each([
  ['an update', { outcome: 'updated', data: 'kept' }, 'Needs you'],
  ['a wipe, which makes it forget this computer', { outcome: 'reset', data: 'wiped' }, 'Wiped'],
])('a phone that does not allow this computer after %s', (_, result, word) => {
  const record = { ...result, order: { kind: 'update' }, build: 3, confirmed: true };
  const problem = new SlipwayError('unauthorized', '').toJSON();
  expect(statusOf({ job: { record }, state: 'unauthorized', problem, known: {} }).word).toBe(word);
});
