import { abortable } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import { withReconnect } from '../job/reconnect.ts';
import { whyUnfit } from '../job/selection.ts';
import type { Result } from '../ledger/record.ts';
import { dataChangesOf, type InstallOrder } from '../order/order.ts';
import { concludeRun, rebootAndConfirm } from '../ota/apply.ts';
import { isForThisOrder, takeOver } from '../ota/earlier-run.ts';
import { refuseHiddenWipe } from '../ota/enter-recovery.ts';
import { expectationOfRun } from '../ota/evidence.ts';
import { mountCache, noteIdle, readMounted } from '../ota/identify.ts';
import { JobServer } from '../ota/job-server.ts';
import { noteEarlierJobs } from '../ota/note-reading.ts';
import { applyWork, commitWork } from '../ota/passes.ts';
import { Planner } from '../ota/planner.ts';
import type { RecoveryWork } from '../ota/ready.ts';
import { removeCommandFile } from '../ota/roll-back.ts';
import { watchUpgrader } from '../ota/watch-upgrader.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { nameOfBuild, tagOf } from '../plan/releases.ts';
import { MissingFile } from '../repository/source.ts';
import { checkPower, checkStart, claimOf, RECOVERY_AT_WORK } from './checks.ts';
import { fetchFiles, type InstallFiles } from './files.ts';
import { type Claim, chooseModel, refuseOtherModel } from './model.ts';
import type { AnyReading } from './modes.ts';
import { type FirstInstall, planFirstInstall, requireFastboot } from './plan.ts';
import { StepRunner } from './step-runner.ts';

/** Takes a phone from Android or its bootloader through its model's recipe. Nothing is written until every file is verified. */
export async function install(phone: Phone, order: InstallOrder, job: JobContext): Promise<Result> {
  const { stores, report, signal } = job;
  using _hurry = job.phones.bootloaders?.hurry();
  const [first, index] = await Promise.all([
    withReconnect(phone, job, () => readStart(phone, job)),
    abortable(job.recipes.index(), signal),
  ]);
  refuseUnfit(first, job);
  const claims: Claim[] = [{ by: 'order', name: order.device }];
  const identify = (reading: AnyReading): string => {
    const claim = claimOf(reading);
    if (!claims.some(({ by, name }) => by === claim.by && name === claim.name)) claims.push(claim);
    const { codename, warnings } = chooseModel(stores, index, claims);
    for (const warning of warnings) report.warn(warning);
    return codename;
  };
  const codename = identify(first);
  await noteStart(first, codename, job);
  const server = await JobServer.open(order, job);
  if ('session' in first && first.upgrader.running) {
    const expected = expectationOfRun(job.known, first);
    if (isForThisOrder(expected, job)) return (await takeOver(phone, first, expected, job)).result;
  }

  const { plan, files } = await planAndFetch(phone, first, { codename, order, server }, job);
  using _files = files;
  const { selection = 'one' } = job.options;
  const check = (reading: AnyReading): void => {
    if (identify(reading) !== codename)
      throw new SlipwayError(
        'wrong-model',
        `The phone was taken for a ${codename}, but now says ${reading.product}.`,
      );
    if (selection !== 'one') refuseOtherModel(stores, index, plan.channels, claimOf(reading), codename);
    // A phone that has lost its old system is better off with the new one.
    if (job.record.system === 'old') enforce(checkPower(stores, reading, order));
  };
  // A download can be long, so the phone shows once more that it is the same.
  const start = await withReconnect(phone, job, () => phone.readAnyMode(signal));
  refuseUnfit(start, job);
  check(start);
  enforce(...(await checkStart(stores, start, plan.recipe, order)));
  await withReconnect(phone, job, () => removeEarlierCommands(phone, start, job));
  phone.expectNewSystem();
  const runner = new StepRunner({ phone, order, plan, files, check }, start, job);
  const recovery = await runner.run(plan.steps.before);
  if (plan.steps.verifyRecovery) await withReconnect(phone, job, () => requireUbuntuRecovery(phone, job));
  const work = imageWork(plan, server, first, job);
  if (plan.steps.after.length === 0) return applyWork(phone, work, job);
  return applyAfterSteps(phone, recovery, work, () => runner.run(plan.steps.after), job);
}

/** A recovery shows which phone it is only once its cache is mounted. */
async function readStart(phone: Phone, job: JobContext): Promise<AnyReading> {
  const reading = await phone.readAnyMode(job.signal);
  if (!('session' in reading)) return reading;
  const mounted = await mountCache(phone, reading, job.signal);
  await noteEarlierJobs(job.stores, phone, mounted);
  return mounted;
}

/** A phone that could not be read when the phones were chosen shows only now what it runs. */
function refuseUnfit(reading: AnyReading, { order, options }: JobContext): void {
  const why = options.selection === 'all' && whyUnfit(order, reading);
  if (why)
    throw new SlipwayError('usage', why, { remedy: 'To install on this phone anyway, name it with -s.' });
}

/** The recipe starts recovery, which would run a command file that an earlier job has left. */
async function removeEarlierCommands(phone: Phone, start: AnyReading, job: JobContext): Promise<void> {
  if ('session' in start && !start.otherSystem) {
    const reading = await readMounted(phone, job.signal);
    await noteIdle(reading, job);
    if (reading.upgrader.pending !== undefined && !(await removeCommandFile(reading, [], job)))
      enforce(RECOVERY_AT_WORK);
  }
  refuseHiddenWipe(job);
}

async function noteStart(reading: AnyReading, codename: string, job: JobContext): Promise<void> {
  const { build = null, versionDetail } = 'installed' in reading ? reading.installed : {};
  job.note({ model: codename, buildBefore: build, buildBeforeName: tagOf(versionDetail) });
  await job.learn();
}

function planAndFetch(
  phone: Phone,
  reading: AnyReading,
  { codename, order, server }: { codename: string; order: InstallOrder; server: JobServer },
  job: JobContext,
): Promise<{ plan: FirstInstall; files: InstallFiles }> {
  const { options, pause, report, signal } = job;
  return server.retrying(async () => {
    const request = { codename, order, serial: phone.serial, batch: options.batch, pin: options.pin };
    const plan = await abortable(planFirstInstall(job, server.repository, request), signal);
    const { recipe, target, offer } = plan;
    const targetName = nameOfBuild(offer.deviceIndex.index.images, target);
    job.note({ channel: offer.deviceIndex.channel.name, target, targetName, recipe: recipe.digest });
    for (const warning of plan.warnings) report.warn(warning);
    const checks = await checkStart(job.stores, reading, recipe, order);
    job.noteChecks(checks);
    enforce(...checks);
    await requireFastboot(job, plan.steps);

    const onProgress = (done: number, total: number): void => {
      report.leave('checking');
      report.progress('downloading', done, total);
    };
    const files = await fetchFiles(job, plan, { given: order.files, pause, onProgress }, signal).catch(
      (cause: unknown) => {
        // Another path would lead to another build than the one that was planned.
        throw cause instanceof MissingFile ? new SlipwayError(cause.code, cause.message, cause) : cause;
      },
    );
    job.note({
      files: files.firmware.downloaded.map(({ name, size, checksum }) => ({
        name,
        size,
        checksum,
        signer: null,
      })),
    });
    return { plan, files };
  });
}

async function requireUbuntuRecovery(phone: Phone, { signal }: JobContext): Promise<void> {
  const { output } = await (await phone.probe(signal)).session.run(['getprop', 'ro.ubuntu.recovery'], signal);
  if (output.split('\n').at(-1)?.trim() !== 'true')
    throw new SlipwayError(
      'wrong-recovery',
      'The phone has started a recovery that does not set ro.ubuntu.recovery, as the recipe requires.',
    );
}

/** The usual update, held to the build that is in the cache. */
function imageWork(plan: FirstInstall, server: JobServer, first: AnyReading, job: JobContext): RecoveryWork {
  // A phone that has lost its old system is better off with the new one.
  const order = { ...plan.update, ignoreBattery: plan.update.ignoreBattery || job.record.system !== 'old' };
  // The recipes have settled the model, and know aliases that the server does not.
  const options = { selection: 'one', pin: () => Promise.resolve(plan.target) } as const;
  return {
    order,
    planner: new Planner(server, order, job, options),
    changes: dataChangesOf(order),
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
