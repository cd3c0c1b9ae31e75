import { ERRORS } from '../errors.ts';
import type { Beside } from '../text/worded.ts';

/** Something that a person must do before the work can go on. */
export interface Attention extends Beside<'title' | 'instruction'> {
  readonly title: string;
  readonly instruction: string;
  /** An http or https page that says more. */
  readonly link?: string;
  /** Slipway cannot see when it is done, so the job is paused until it is resumed. */
  readonly needsResume?: boolean;
}

export const HOLD_KEYS: Attention = {
  title: 'Start the phone in recovery',
  instruction:
    'It did not restart by itself. Leave it plugged in and hold Power until it is off. Then hold Power and Volume Up (on some models Volume Down), and choose Recovery if a menu appears.',
};

export const PLUG_IN: Attention = {
  title: 'Plug the phone in again',
  instruction: 'The cable came loose or the phone went away. The job goes on where it stopped.',
};

export const ALLOW_COMPUTER: Attention = {
  title: 'Allow this computer',
  instruction: ERRORS.unauthorized.remedy,
};

export const UNLOCK_SCREEN: Attention = {
  title: 'Unlock the phone',
  instruction: ERRORS['screen-locked'].remedy,
};

export const QUIET_RECOVERY: Attention = {
  title: 'Look at the phone',
  instruction:
    'Recovery is still running, but it has shown no progress for a long time. Do not turn the phone off.',
};

export const UNSEEN_RECOVERY: Attention = {
  title: 'Look at the phone',
  instruction:
    'Slipway cannot see the phone. Some recoveries have no adb. If the screen shows that it is working, leave it plugged in and wait. If it is off, start it in recovery.',
};

export const LEFT_RECOVERY: Attention = {
  title: 'Look at the phone',
  instruction:
    'The phone went away before recovery had finished. Check its cable. If it is off, start it in recovery. If it has started and all is well, confirm the result.',
};

export const OTHER_PHONE: Attention = {
  title: 'Plug the first phone in again',
  instruction: 'Another phone is in its place. Slipway leaves that one alone.',
};
