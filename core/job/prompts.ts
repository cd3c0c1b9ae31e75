import { ERRORS, remedyIn } from '../errors.ts';
import { msg } from '../text/message.ts';
import { type Beside, worded } from '../text/worded.ts';

/** Something that a person must do before the work can go on. */
export interface Attention extends Beside<'title' | 'instruction'> {
  readonly title: string;
  readonly instruction: string;
  /** An http or https page that says more. */
  readonly link?: string;
  /** Slipway cannot see when it is done, so the job is paused until it is resumed. */
  readonly needsResume?: boolean;
}

export const HOLD_KEYS: Attention = worded({
  title: msg('Start the phone in recovery'),
  instruction: msg(
    'It did not restart by itself. Leave it plugged in and hold Power until it is off. Then hold Power and Volume Up (on some models Volume Down), and choose Recovery if a menu appears.',
  ),
});

export const PLUG_IN: Attention = worded({
  title: msg('Plug the phone in again'),
  instruction: msg('The cable came loose or the phone went away. The job goes on where it stopped.'),
});

export const ALLOW_COMPUTER: Attention = worded({
  title: msg('Allow this computer'),
  instruction: remedyIn(ERRORS.unauthorized),
});

export const UNLOCK_SCREEN: Attention = worded({
  title: msg('Unlock the phone'),
  instruction: remedyIn(ERRORS['screen-locked']),
});

export const QUIET_RECOVERY: Attention = worded({
  title: msg('Look at the phone'),
  instruction: msg(
    'Recovery is still running, but it has shown no progress for a long time. Do not turn the phone off.',
  ),
});

export const UNSEEN_RECOVERY: Attention = worded({
  title: msg('Look at the phone'),
  instruction: msg(
    'Slipway cannot see the phone. Some recoveries have no adb. If the screen shows that it is working, leave it plugged in and wait. If it is off, start it in recovery.',
  ),
});

export const LEFT_RECOVERY: Attention = worded({
  title: msg('Look at the phone'),
  instruction: msg(
    'The phone went away before recovery had finished. Check its cable. If it is off, start it in recovery. If it has started and all is well, confirm the result.',
  ),
});

export const OTHER_PHONE: Attention = worded({
  title: msg('Plug the first phone in again'),
  instruction: msg('Another phone is in its place. Slipway leaves that one alone.'),
});

export const RECOVERY_NOT_SEEN: Attention = worded({
  title: msg('Look at the phone'),
  instruction: msg(
    "Slipway cannot see the phone in recovery mode. Check its cable. If the screen shows recovery's menu, choose Reboot system now: that recovery has no adb, and Slipway goes on another way. If the phone is off, start it in recovery.",
  ),
});

export const RESTART_BY_HAND: Attention = worded({
  title: msg('Restart the phone'),
  instruction: msg("It did not restart by itself. In recovery's menu, choose Reboot system now."),
});

export const SWITCH_OFF_BY_HAND: Attention = worded({
  title: msg('Switch the phone off'),
  instruction: msg("It did not switch off by itself. In recovery's menu, choose Power off."),
});
