import { ERRORS } from '../errors.ts';
import type { Attention } from './timings.ts';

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
  instruction: ERRORS.unauthorized[1],
};

export const LOOK_AT_PHONE: Attention = {
  title: 'Look at the phone',
  instruction:
    'Recovery has logged nothing for a long time. An image too large for the system partition hangs it.',
};
