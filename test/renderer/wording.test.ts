import { describe, expect, it } from 'vitest';
import { SlipwayError } from '../../core/errors.ts';
import { remedyOf } from '../../renderer/wording.ts';

describe("the window's remedies", () => {
  it('keep advice that is for one case', () => {
    const remedy = 'Run again with --accept-unverified.';
    expect(remedyOf(new SlipwayError('phone-distrusts-server', '', { remedy }).toJSON())).toBe(
      'Run again with "Accept unverified images" in Options.',
    );
  });
});
