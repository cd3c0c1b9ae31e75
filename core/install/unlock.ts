import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { Attention } from '../job/prompts.ts';
import type { InstallOrder } from '../order/order.ts';
import { Refused } from '../phone/bootloader.ts';
import type { BootloaderReading, Phone } from '../phone/phone.ts';
import { type Message, msg, sentences } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import type { PhoneAction } from './actions.ts';
import { withEffect } from './effects.ts';
import { type AnyReading, awaitPerson, awaitPhone, findIn } from './modes.ts';
import { promptFor } from './prompts.ts';
import type { Recipe } from './recipe.ts';

export const SAYS_LOCKED = msg('The bootloader says that it is locked.');

const CONFIRM_UNLOCK: Attention = worded({
  title: msg('Confirm the unlock on the phone'),
  instruction: msg(
    'Choose to unlock with the volume keys, and press Power. If Android starts after that, start the bootloader again.',
  ),
});

/** For a lock that only a person can open. */
export function staysLocked(...why: Message[]): SlipwayError {
  return new SlipwayError('locked-bootloader', sentences(...why), {
    remedy: remedyFor('locked-bootloader', 'byHand'),
  });
}

/** The recipe's way to unlock. Throws where the order does not allow that, or there is none. `why` is how the lock showed. */
export function unlockActions(
  { whenLocked, codename }: Recipe,
  order: InstallOrder,
  why: Message,
): PhoneAction[] {
  const actions = whenLocked.filter((action) => action.verb === 'unlock' || action.verb === 'ask');
  if (actions.length === 0 || actions.length < whenLocked.length)
    throw staysLocked(
      why,
      msg('The recipe for {codename} has no way to unlock it that Slipway can follow.', { codename }),
    );
  const [page] = actions.flatMap((action) => (action.verb === 'unlock' && action.codeUrl) || []);
  if (page && !(order.unlock && order.unlockCode)) {
    throw new SlipwayError(
      'locked-bootloader',
      sentences(why, msg('Its maker gives the code at {page}', { page })),
      {
        remedy: remedyFor('locked-bootloader', 'needsCode'),
      },
    );
  }
  if (!order.unlock) throw new SlipwayError('locked-bootloader', why);
  return actions;
}

/** Unlocks the bootloader, which wipes the phone, and waits until it is back there and no longer says that it is locked. */
export async function unlock(
  phone: Phone,
  { bootloader, connection, locked }: BootloaderReading,
  { recipe, order, why }: { recipe: Recipe; order: InstallOrder; why: Message },
  job: JobContext,
): Promise<AnyReading> {
  const { report, signal, timings } = job;
  const actions = unlockActions(recipe, order, why);
  using _restart = phone.expectRestart();
  await withEffect(phone, job, 'data', async () => {
    for (const action of actions) {
      const note = action.verb === 'ask' && recipe.userActions.get(action.name);
      if (note) await awaitPerson(phone, job, note);
      if (action.verb !== 'unlock') continue;
      // Some bootloaders answer only once a key was pressed.
      using _asking = setTimeout(() => report.ask(CONFIRM_UNLOCK), timings.settleMs);
      const code = action.how === 'oem' ? order.unlockCode : undefined;
      await bootloader.run({ verb: 'unlock', how: action.how, code }, signal).catch((error: unknown) => {
        if (!(error instanceof Refused)) throw error;
        throw staysLocked(why, msg('It refused to unlock: {words}', { words: error.message }));
      });
    }
  });
  // Others answer at once, and then ask.
  const since = performance.now();
  for (let askedOn: string | undefined = connection; ; askedOn = undefined) {
    const prompt = askedOn ? promptFor(recipe.userActions, 'bootloader') : CONFIRM_UNLOCK;
    const found = await awaitPhone(
      phone,
      job,
      { mode: 'bootloader', prompt, askedOn },
      findIn(phone, job, 'bootloader'),
    );
    if ('locked' in found && !found.locked) {
      if (locked) await job.learn({ type: 'wiped' });
      return found;
    }
    if (performance.now() - since > timings.personMs)
      throw staysLocked(why, msg('The unlock was not confirmed on the phone.'));
    report.ask(CONFIRM_UNLOCK);
    await sleep(timings.pollMs * 5, signal);
  }
}
