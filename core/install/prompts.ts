import { ERRORS, remedyIn } from '../errors.ts';
import type { Attention } from '../job/prompts.ts';
import { type Message, msg, toMessage } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import type { InstallMode } from './actions.ts';
import type { Note, Recipe } from './recipe.ts';

/** Where a job can wait for a phone. `sideload` is a recovery that waits for a package. */
export type Destination = InstallMode | 'sideload';

export const MODE_NAMES: Record<Destination, Message> = {
  bootloader: msg('its bootloader'),
  fastbootd: msg('fastbootd'),
  recovery: msg('recovery'),
  sideload: msg('sideload mode'),
};

/** For a recipe that has no words of its own. */
const USUAL_PROMPTS: Record<Destination, Attention> = {
  bootloader: worded({
    title: msg('Start the phone in its bootloader'),
    instruction: msg(
      'Hold Power until the phone is off. Then hold Power and Volume Down (on some models Volume Up).',
    ),
  }),
  fastbootd: worded({
    title: msg('Start the phone in fastbootd'),
    instruction: msg('Start the phone in recovery, and choose Enter fastboot in its menu.'),
  }),
  recovery: worded({
    title: msg('Start the phone in recovery'),
    instruction: msg(
      "Choose Recovery in the bootloader's menu with the volume keys, and press Power. Do not let Android start.",
    ),
  }),
  sideload: worded({
    title: msg('Let recovery take the package'),
    instruction: msg("In recovery's menu, choose to apply an update from ADB."),
  }),
};

export const NO_ACCESS: Attention = worded({
  title: toMessage(ERRORS['no-permissions'].title),
  instruction: remedyIn(ERRORS['no-permissions']),
});

export const STALLED_WRITE: Attention = worded({
  title: msg('The phone shows no progress'),
  instruction: msg(
    'A large image can take a few minutes, so wait first. If nothing changes, plug the phone in with another cable, or into a USB 2 port with no hub. Do not turn the phone off.',
  ),
});

export function notSeenIn(mode: Destination): Message {
  return msg(
    "This computer has not seen the phone for some time. If the phone already shows {mode}, try another cable or a USB 2 port. On Windows, install the phone's USB driver. On Linux, check the udev rules.",
    { mode: MODE_NAMES[mode] },
  );
}

export function attentionOf({ title, description, link }: Note): Attention {
  return { title, instruction: description, ...(link && { link }) };
}

/** The words of the user action `name`, or else the recipe's for that mode. */
export function promptFor(
  userActions: Recipe['userActions'],
  mode: Destination,
  name: string = mode,
): Attention {
  const note = userActions.get(name) ?? userActions.get(mode);
  return note ? attentionOf(note) : USUAL_PROMPTS[mode];
}
