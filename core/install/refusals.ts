import { remedyFor, SlipwayError } from '../errors.ts';
import type { Refused } from '../phone/bootloader.ts';
import { msg } from '../text/message.ts';
import type { PhoneAction, SideloadAction } from './actions.ts';
import { describeAction } from './describe.ts';
import { baseName } from './paths.ts';

/** Each maker words it differently. */
const LOCKED = /lock state|locked state|locked device|is locked|when locked|not unlocked/i;
/** Some say no more than this of a lock. Others say it of one partition. */
const FORBIDDEN = /not allowed|permission denied/i;
const PROTECTED = /critical|protected/i;
const LOW_POWER = /low power|battery/i;

/** `isUnlocked`: the bootloader says so, or has taken an image. */
export function failureOf(action: PhoneAction, refusal: Refused, isUnlocked: boolean): SlipwayError {
  const { message: words } = refusal;
  const message = msg('The step "{step}" failed. The bootloader or fastboot says: {words}', {
    step: describeAction(action),
    words,
  });
  const cause = refusal;
  if (LOW_POWER.test(words)) return new SlipwayError('low-battery', message, { cause });
  if (PROTECTED.test(words) || (isUnlocked && FORBIDDEN.test(words) && !LOCKED.test(words)))
    return new SlipwayError('flash-failed', message, {
      cause,
      remedy: remedyFor('flash-failed', 'protectedPartition'),
    });
  return new SlipwayError(
    LOCKED.test(words) || FORBIDDEN.test(words) ? 'locked-bootloader' : 'flash-failed',
    message,
    { cause },
  );
}

export function packageRefused({ file }: SideloadAction): SlipwayError {
  return new SlipwayError(
    'flash-failed',
    msg("Recovery could not install {name}. The phone's screen shows why.", { name: baseName(file) }),
  );
}
