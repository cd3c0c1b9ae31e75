import { SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { awaitServer } from '../job/no-network.ts';
import { withReconnect } from '../job/reconnect.ts';
import type { Result } from '../ledger/record.ts';
import { otherSystemOf } from '../order/kinds.ts';
import type { InstallOrder } from '../order/order.ts';
import { concludeRun, rebootAndConfirm } from '../ota/apply.ts';
import { isForThisOrder, takeOver } from '../ota/earlier-run.ts';
import { expectationOfRun } from '../ota/evidence.ts';
import { JobServer } from '../ota/job-server.ts';
import { commitWork } from '../ota/passes.ts';
import { Planner } from '../ota/planner.ts';
import type { RecoveryWork } from '../ota/ready.ts';
import { watchUpgrader } from '../ota/watch-upgrader.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { nameOfBuild } from '../plan/releases.ts';
import { readChanges } from '../provision/setup.ts';
import { MissingFile } from '../repository/source.ts';
import { msg } from '../text/message.ts';
import { afterFirstStart } from '../update/first-start.ts';
import { applyWithData } from '../update/with-data.ts';
import { fetchFiles, type InstallFiles } from './files.ts';
import type { AnyReading } from './modes.ts';
import { installOtherSystem } from './other-system.ts';
import { type FirstInstall, planFirstInstall } from './plan.ts';
import { RecipeJob } from './recipe-job.ts';
import { readProperty } from './requirements.ts';
import type { Step } from './steps.ts';

/** Takes a phone from Android or its bootloader through its model's recipe. Nothing is written until every file is verified. */
export async function install(phone: Phone, order: InstallOrder, job: JobContext): Promise<Result> {
  using _hurry = job.phones.bootloaders?.hurry();
  if (otherSystemOf(order)) return await installOtherSystem(phone, order, job);
  const changes = await readChanges(order);
  const { unfinished } = job.known;
  const recipeJob = await RecipeJob.begin(phone, order, job);
  const { first } = recipeJob;
  const server = await JobServer.open(order, job);
  if ('session' in first && first.upgrader.running) {
    const expected = expectationOfRun(job.known, first);
    if (isForThisOrder(expected, job)) {
      const { result } = await takeOver(phone, first, expected, job, unfinished);
      return await afterFirstStart(phone, changes, { ...result, outcome: 'installed' }, job);
    }
  }

  const { plan, files } = await server.retrying(() => planAndFetch(phone, order, { recipeJob, server }, job));
  using _files = files;
  const runner = await recipeJob.prepareSteps(plan, files, plan.channels);
  const runSteps = async (steps: readonly Step[]): Promise<Reading> => {
    using _noSystem = phone.expectNoSystem();
    return await runner.runIntoRecovery(steps);
  };
  const recovery = await runSteps(plan.steps.before);
  if (plan.steps.verifyRecovery) await withReconnect(phone, job, () => requireUbuntuRecovery(phone, job));
  const work = { ...imageWork(plan, server, first, job), changes };
  if (plan.steps.after.length === 0) return await applyWithData(phone, work, job);
  return await applyWithData(phone, work, job, (rest) =>
    applyAfterSteps(phone, recovery, rest, () => runSteps(plan.steps.after), job),
  );
}

async function planAndFetch(
  phone: Phone,
  order: InstallOrder,
  { recipeJob, server }: { recipeJob: RecipeJob; server: JobServer },
  job: JobContext,
): Promise<{ plan: FirstInstall; files: InstallFiles }> {
  const { options, signal } = job;
  const request = {
    codename: recipeJob.codename,
    order,
    serial: phone.serial,
    batch: options.batch,
    pin: options.pin,
  };
  const plan = await awaitServer(planFirstInstall(job, server.repository, request), job);
  const { index, channel } = plan.offer.deviceIndex;
  job.note({
    channel: channel.name,
    target: plan.target,
    targetName: nameOfBuild(index.images, plan.target),
  });
  const files = await recipeJob.checkAndFetch(plan, (wanted) =>
    fetchFiles(job, plan, wanted, signal).catch((cause: unknown) => {
      // Another path would lead to another build than the one that was planned.
      throw cause instanceof MissingFile
        ? new SlipwayError(cause.code, cause.messageMsg, { remedy: cause.remedyMsg, cause })
        : cause;
    }),
  );
  return { plan, files };
}

async function requireUbuntuRecovery(phone: Phone, { signal }: JobContext): Promise<void> {
  const { session } = await phone.probe(signal);
  if ((await readProperty(session, 'ro.ubuntu.recovery', signal)) !== 'true')
    throw new SlipwayError(
      'wrong-recovery',
      msg('The phone has started a recovery that does not set ro.ubuntu.recovery, as the recipe requires.'),
    );
}

/** The usual update, held to the build that is in the cache. */
function imageWork(
  plan: FirstInstall,
  server: JobServer,
  first: AnyReading,
  job: JobContext,
): Omit<RecoveryWork, 'changes'> {
  // A phone that has lost its old system is better off with the new one.
  const ignoreBattery = plan.update.ignoreBattery || job.record.system !== 'old';
  // The build before the newest may be another by now.
  const revision = plan.update.revision === undefined ? undefined : plan.target;
  const order = { ...plan.update, ignoreBattery, revision };
  // The recipes have settled the model, and know aliases that the server does not.
  const options = { selection: 'one', pin: () => Promise.resolve(plan.target) } as const;
  return {
    order,
    planner: new Planner(server, order, job, options),
    outcome: 'installed',
    startsWithoutAdb: !('installed' in first) || first.installed.build === undefined,
  };
}

/** For a recipe that has more to write between staging the image and applying it. */
async function applyAfterSteps(
  phone: Phone,
  recovery: Reading,
  work: RecoveryWork,
  runSteps: () => Promise<Reading>,
  job: JobContext,
): Promise<Result> {
  const committed = await commitWork(phone, { ...work, hasLaterSteps: true }, job);
  if ('result' in committed) return committed.result;
  const reading = await runSteps();
  const expected = { ...committed.expected, outcome: work.hasLaterSteps ? undefined : work.outcome };
  await job.learn({ type: 'committed', expected });
  const { result } =
    reading.connection === recovery.connection
      ? await rebootAndConfirm(phone, reading, expected, job)
      : await concludeRun(expected, await watchUpgrader(phone, expected, job), job);
  return result;
}
