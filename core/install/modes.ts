import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { type Attention, OTHER_PHONE } from '../job/prompts.ts';
import { isLinkFailure } from '../job/reconnect.ts';
import type { BootloaderReading, Phone, Reading } from '../phone/phone.ts';
import { canBeRead } from '../phone/transport.ts';
import type { InstallMode } from './actions.ts';
import type { Note, Recipe } from './recipe.ts';

export type AnyReading = Reading | BootloaderReading;

export const MODE_NAMES: Record<InstallMode, string> = {
  bootloader: 'its bootloader',
  fastbootd: 'fastbootd',
  recovery: 'recovery',
};

/** For a recipe that has no words of its own. */
const USUAL_WORDS: Record<InstallMode, string> = {
  bootloader:
    'Hold Power until the phone is off. Then hold Power and Volume Down (on some models Volume Up).',
  fastbootd: 'Start the phone in recovery, and choose Enter fastboot in its menu.',
  recovery:
    "Choose Recovery in the bootloader's menu with the volume keys, and press Power. Do not let Android start.",
};

function attentionOf({ title, description, link }: Note): Attention {
  return { title, instruction: description, ...(link && { link }) };
}

/** The words of the user action `name`, or else the recipe's for that mode. */
export function promptFor({ userActions }: Recipe, mode: InstallMode, name: string = mode): Attention {
  const note = userActions.get(name) ?? userActions.get(mode);
  return note
    ? attentionOf(note)
    : { title: `Start the phone in ${MODE_NAMES[mode]}`, instruction: USUAL_WORDS[mode] };
}

export interface ModeWait {
  readonly mode: InstallMode;
  readonly prompt: Attention;
  /** The connection on which it was asked to restart. With none, only a person can bring it there. */
  readonly askedOn?: string;
  /** Ends the wait with no reading. */
  readonly isOver?: () => boolean;
}

/** Waits until the same phone is in a mode, and calls a person where it does not get there by itself. */
export async function awaitMode(
  phone: Phone,
  job: JobContext,
  wait: ModeWait,
): Promise<AnyReading | undefined> {
  const { phones, report, signal, timings } = job;
  const { mode, prompt, askedOn, isOver } = wait;
  using _restart = phone.expectRestart();
  const since = performance.now();
  let asks = askedOn === undefined;
  try {
    while (!isOver?.()) {
      const { attachment } = phone;
      const waitedMs = performance.now() - since;
      const stays = attachment !== undefined && attachment.connection === askedOn;
      const mayBeThere = attachment?.state === (mode === 'recovery' ? 'recovery' : 'bootloader');
      // A phone stays listed for a moment after it has agreed to restart.
      const found =
        mayBeThere && !(stays && waitedMs < timings.settleMs) ? await tryReading(phone, signal) : undefined;
      if (found?.mode === mode) return found;
      if (waitedMs > timings.personMs) {
        throw new SlipwayError('outcome-unknown', `${phone.serial} never showed up in ${MODE_NAMES[mode]}.`, {
          remedy: remedyFor('outcome-unknown', 'neverInMode'),
        });
      }
      const isElsewhere = !stays && (mayBeThere ? found !== undefined : canBeRead(attachment));
      asks ||= isElsewhere || waitedMs > (stays ? timings.promptMs : timings.unseenMs);
      report.ask(phone.replaced ? OTHER_PHONE : asks ? prompt : undefined);
      const moved = (): boolean => phone.attachment?.connection !== attachment?.connection;
      await phones.changed.until(moved, signal, timings.pollMs * (found ? 5 : 1));
    }
    return undefined;
  } finally {
    report.ask(undefined);
  }
}

function tryReading(phone: Phone, signal: AbortSignal): Promise<AnyReading | undefined> {
  return phone.readAnyMode(signal).catch((error: unknown) => {
    if (isLinkFailure(error)) return undefined;
    throw error;
  });
}

/** For a user action whose end Slipway cannot see. It ends with a resume, or when the phone comes into `next`. */
export async function awaitPerson(
  phone: Phone,
  job: JobContext,
  note: Note,
  next: InstallMode | undefined,
): Promise<void> {
  const { pause, report, signal, timings } = job;
  const prompt = { ...attentionOf(note), needsResume: true };
  pause.set(true);
  try {
    if (next) return void (await awaitMode(phone, job, { mode: next, prompt, isOver: () => !pause.on }));
    report.ask(prompt);
    if (!(await pause.changed.until(() => !pause.on, signal, timings.personMs)))
      throw new SlipwayError('cancelled', `Nobody said that "${note.title}" was done.`);
  } finally {
    pause.set(false);
    report.ask(undefined);
  }
}
