import { abortable } from '../async/wait.ts';
import type { JobContext } from '../job/context.ts';
import type { Result } from '../ledger/record.ts';
import type { InstallOrder } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { msg, verbatim } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import { fetchFirmware } from './files.ts';
import { startSystem } from '../ota/start-system.ts';
import { planOtherSystem } from './plan.ts';
import { RecipeJob } from './recipe-job.ts';

/** Installs another of the systems in the model's recipe, such as its maker's Android. No image server takes part. */
export async function installOtherSystem(
  phone: Phone,
  order: InstallOrder,
  job: JobContext,
): Promise<Result> {
  const recipeJob = await RecipeJob.begin(phone, order, job);
  const plan = await abortable(planOtherSystem(job, recipeJob.codename, order), job.signal);
  using files = await recipeJob.checkAndFetch(plan, (request) =>
    fetchFirmware(job, plan, request, job.signal),
  );
  const runner = await recipeJob.prepareSteps(plan, files);

  const { recipe, steps } = plan;
  {
    using _noSystem = phone.expectNoSystem();
    await runner.run(steps.before);
  }
  await job.learn({ type: 'written', isWhole: true });
  // A new Android has no adb, so the wait is only for a fall back into the bootloader.
  if (steps.start) await startSystem(phone, job.timings.promptMs, job);
  for (const note of steps.start?.notes ?? []) job.report.warn(verbatim(note.description));
  const note = msg('Slipway cannot read the version of {system} from the phone.', { system: recipe.system });
  return { outcome: 'installed', build: null, confirmed: false, ...worded({ note }) };
}
