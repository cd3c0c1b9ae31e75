import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { ALLOW_COMPUTER, type Attention, OTHER_PHONE } from '../job/prompts.ts';
import { tryReading } from '../ota/start-system.ts';
import { SamePhoneQuestion } from '../job/which-phone.ts';
import type { BootloaderReading, Phone, Reading } from '../phone/phone.ts';
import { canBeRead } from '../phone/transport.ts';
import { msg } from '../text/message.ts';
import type { InstallMode } from './actions.ts';
import { attentionOf, type Destination, MODE_NAMES, NO_ACCESS, notSeenIn } from './prompts.ts';
import type { Note } from './recipe.ts';

export type AnyReading = Reading | BootloaderReading;

export interface Wait {
  readonly mode: Destination;
  readonly prompt: Attention;
  /** The connection on which it was asked to restart. With none, only a person can bring it there. */
  readonly askedOn?: string;
}

/** One look for the phone. `stayedMs` is how long it has stayed on the connection on which it was asked to restart. */
type Find<T> = (stayedMs: number | undefined) => Promise<T | undefined> | T | undefined;

/** Looks until `find` gives something. Meanwhile it tells a person what keeps the phone away. */
export async function awaitPhone<T>(phone: Phone, job: JobContext, wait: Wait, find: Find<T>): Promise<T> {
  const { phones, report, signal, timings } = job;
  const { mode, prompt, askedOn } = wait;
  using _restart = phone.expectRestart(timings.unseenMs);
  using question = new SamePhoneQuestion(phone, job);
  const since = performance.now();
  let [asks, seenAt] = [askedOn === undefined, since];
  try {
    for (;;) {
      const connection = phone.attachment?.connection;
      const waitedMs = performance.now() - since;
      const stays = connection !== undefined && connection === askedOn;
      const found = await find(stays ? waitedMs : undefined);
      if (found !== undefined) return found;
      if (waitedMs > timings.personMs) throw neverShowed(phone, mode);

      const obstacle = question.update() ?? obstacleOf(phone);
      if (obstacle || canBeRead(phone.attachment)) seenAt = performance.now();
      const isUnseen = performance.now() - seenAt > timings.unseenMs;
      if (isUnseen) report.warn(notSeenIn(mode));
      asks ||= isUnseen || (stays && waitedMs > timings.promptMs);
      report.ask(obstacle ?? (asks ? prompt : undefined));
      const moved = (): boolean => phone.attachment?.connection !== connection;
      // Each look at a bootloader starts a program.
      const pollMs = timings.pollMs * (phone.attachment?.state === 'bootloader' ? 3 : 1);
      await phones.changed.until(moved, signal, pollMs);
    }
  } finally {
    report.ask(undefined);
  }
}

export function neverShowed({ serial }: Phone, mode: Destination): SlipwayError {
  const message = msg('{serial} never showed up in {mode}.', { serial, mode: MODE_NAMES[mode] });
  return new SlipwayError('outcome-unknown', message, {
    remedy: remedyFor('outcome-unknown', 'neverInMode'),
  });
}

function obstacleOf({ attachment, replaced }: Phone): Attention | undefined {
  if (attachment?.state === 'no-permissions') return NO_ACCESS;
  if (attachment?.state === 'unauthorized') return ALLOW_COMPUTER;
  return replaced ? OTHER_PHONE : undefined;
}

/** Finds the phone in `mode`, or on any new connection. A phone stays listed for a moment after it has agreed to restart. */
export function findMove(
  phone: Phone,
  job: JobContext,
  mode: InstallMode,
  from: string | undefined,
): Find<AnyReading> {
  return async (stayedMs) => {
    const { attachment } = phone;
    if (!canBeRead(attachment) || (stayedMs ?? Infinity) < job.timings.settleMs) return undefined;
    // A quick change between the bootloader and fastbootd may not show in fastboot's list.
    const mayBeThere = attachment?.state === (mode === 'recovery' ? 'recovery' : 'bootloader');
    const found =
      mayBeThere || attachment?.connection !== from ? await tryReading(phone, job.signal) : undefined;
    return found?.mode === mode || found?.connection !== from ? found : undefined;
  };
}

/** Finds the phone in `mode`, and nowhere else. */
export function findIn(phone: Phone, job: JobContext, mode: InstallMode): Find<AnyReading> {
  let from = phone.attachment?.connection;
  return async (stayedMs) => {
    const found = await findMove(phone, job, mode, from)(stayedMs);
    from = found?.connection ?? from;
    return found?.mode === mode ? found : undefined;
  };
}

/** For a user action whose end Slipway cannot see. It ends with a resume, or when `next` finds the phone. */
export async function awaitPerson(
  phone: Phone,
  job: JobContext,
  note: Note,
  next?: { readonly mode: Destination; readonly find: Find<unknown> },
): Promise<void> {
  const { pause, report, signal, timings } = job;
  const prompt = { ...attentionOf(note), needsResume: true };
  pause.set(true);
  try {
    if (next) {
      const find: Find<unknown> = (stayedMs) => (pause.on || phone.doubted ? next.find(stayedMs) : 'resumed');
      return void (await awaitPhone(phone, job, { mode: next.mode, prompt }, find));
    }
    report.ask(prompt);
    if (!(await pause.changed.until(() => !pause.on, signal, timings.personMs)))
      throw new SlipwayError('cancelled', msg('Nobody said that "{title}" was done.', { title: note.title }));
  } finally {
    pause.set(false);
    report.ask(undefined);
  }
}
