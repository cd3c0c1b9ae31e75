import { describe, expect, it } from 'vitest';
import { ERRORS, SlipwayError } from '../../core/errors.ts';
import { remedyOf } from '../../renderer/wording.ts';

describe("the window's remedies", () => {
  it('name no flag and no command of the command line', () => {
    for (const code of Object.keys(ERRORS))
      expect(remedyOf(new SlipwayError(code, '').toJSON()), code).not.toMatch(/ --\w|`slipway /);
  });

  it('keep advice that is for one case', () => {
    const remedy = 'Run again with --accept-unverified.';
    expect(remedyOf(new SlipwayError('phone-distrusts-server', '', { remedy }).toJSON())).toBe(
      'Run again with "Accept unverified images" in Plan.',
    );
  });
});
