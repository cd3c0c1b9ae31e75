import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { Attention } from '../job/prompts.ts';
import type { InstallOrder } from '../order/order.ts';
import { Refused } from '../phone/bootloader.ts';
import type { BootloaderReading, Phone } from '../phone/phone.ts';
import type { PhoneAction } from './actions.ts';
import { withEffect } from './effects.ts';
import { awaitMode, awaitPerson, promptFor } from './modes.ts';
import type { Recipe } from './recipe.ts';

const CONFIRM_UNLOCK: Attention = {
  title: 'Confirm the unlock on the phone',
  instruction:
    'Choose to unlock with the volume keys, and press Power. If Android starts after that, start the bootloader again.',
};

const byHand = (message: string): SlipwayError =>
  new SlipwayError('locked-bootloader', message, { remedy: remedyFor('locked-bootloader', 'byHand') });

/** The recipe's way to unlock. Throws where the order does not allow that, or there is none. `why` is how the lock showed. */
export function unlockActions(recipe: Recipe, order: InstallOrder, why: string): PhoneAction[] {
  const actions = recipe.whenLocked.filter((action) => action.verb === 'unlock' || action.verb === 'ask');
  if (actions.length === 0 || actions.length < recipe.whenLocked.length)
    throw byHand(`${why} The recipe for ${recipe.codename} has no way to unlock it that Slipway can follow.`);
  const [page] = actions.flatMap((action) => (action.verb === 'unlock' && action.codeUrl) || []);
  if (page && !(order.unlock && order.unlockCode)) {
    throw new SlipwayError('locked-bootloader', `${why} Its maker gives the code at ${page}`, {
      remedy: remedyFor('locked-bootloader', 'needsCode'),
    });
  }
  if (!order.unlock) throw new SlipwayError('locked-bootloader', why);
  return actions;
}

/** Unlocks the bootloader, which wipes the phone, and waits until it is back there and no longer says that it is locked. */
export async function unlock(
  phone: Phone,
  { bootloader, connection, locked }: BootloaderReading,
  { recipe, order, why }: { recipe: Recipe; order: InstallOrder; why: string },
  job: JobContext,
): Promise<void> {
  const { report, signal, timings } = job;
  const actions = unlockActions(recipe, order, why);
  using _restart = phone.expectRestart();
  await withEffect(phone, job, 'data', async () => {
    for (const action of actions) {
      const note = action.verb === 'ask' && recipe.userActions.get(action.name);
      if (note) await awaitPerson(phone, job, note, undefined);
      if (action.verb !== 'unlock') continue;
      // Some bootloaders answer only once a key was pressed.
      using _asking = setTimeout(() => report.ask(CONFIRM_UNLOCK), timings.settleMs);
      const code = action.how === 'oem' ? order.unlockCode : undefined;
      await bootloader.run({ verb: 'unlock', how: action.how, code }, signal).catch((error: unknown) => {
        throw error instanceof Refused ? byHand(`${why} It refused to unlock: ${error.message}`) : error;
      });
    }
  });
  // Others answer at once, and then ask.
  const since = performance.now();
  for (let askedOn: string | undefined = connection; ; askedOn = undefined) {
    const prompt = askedOn ? promptFor(recipe, 'bootloader') : CONFIRM_UNLOCK;
    const found = await awaitMode(phone, job, { mode: 'bootloader', prompt, askedOn });
    if (found && 'locked' in found && !found.locked) return locked ? job.learn({ type: 'wiped' }) : undefined;
    if (performance.now() - since > timings.personMs)
      throw byHand(`${why} The unlock was not confirmed on the phone.`);
    report.ask(CONFIRM_UNLOCK);
    await sleep(timings.pollMs * 5, signal);
  }
}
