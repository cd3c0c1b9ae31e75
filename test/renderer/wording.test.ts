import { describe, expect, it } from 'vitest';
import { ERRORS, SlipwayError } from '../../core/errors.ts';
import { statusOfRecord } from '../../renderer/results.ts';
import { remedyOf } from '../../renderer/wording.ts';

describe("the window's remedies", () => {
  it('keep advice that is for one case', () => {
    const remedy = 'Run again with --accept-unverified.';
    expect(remedyOf(new SlipwayError('phone-distrusts-server', '', { remedy }).toJSON())).toBe(
      'Run again with "Accept unverified images" in Options.',
    );
  });

  it('stand apart from what became of the data, so that both are translated', () => {
    const { remedy } = ERRORS['low-battery'];
    const error = { code: 'low-battery', title: '', message: '', remedy: `The wipe was not done. ${remedy}` };
    const record = {
      outcome: 'failed',
      order: { kind: 'factory-reset' },
      system: 'old',
      data: 'kept',
      error,
    };
    expect(statusOfRecord(record)).toMatchObject({
      advice: remedyOf({ remedy }),
      effects: "The system was not changed. The owner's data is still on the phone.",
    });
  });
});
