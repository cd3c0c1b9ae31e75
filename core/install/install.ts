import { abortable } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import { withReconnect } from '../job/reconnect.ts';
import { whyUnfit } from '../job/selection.ts';
import type { Result } from '../ledger/record.ts';
import type { InstallOrder } from '../order/order.ts';
import { concludeRun, rebootAndConfirm } from '../ota/apply.ts';
import { noteWaitingWipe } from '../ota/identify.ts';
import { refuseHiddenWipe } from '../ota/prepare.ts';
import { readMounted, removeCommandFile } from '../ota/roll-back.ts';
import { update, withServer } from '../ota/update.ts';
import { watchUpgrader } from '../ota/watch-upgrader.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { nameOfBuild, tagOf } from '../plan/releases.ts';
import { MissingFile } from '../repository/source.ts';
import { asUpdate } from './as-update.ts';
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
    withReconnect(phone, job, () => phone.readAnyMode(signal)),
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
  noteStart(phone, first, codename, job);

  const { plan, files } = await planAndFetch(phone, first, codename, order, job);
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
  return { ...(await installImage(phone, recovery, plan, runner, job)), outcome: 'installed' };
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
    noteWaitingWipe(phone, reading, job);
    if (reading.upgrader.pending !== undefined && !(await removeCommandFile(phone, reading, [], job)))
      enforce(RECOVERY_AT_WORK);
  }
  refuseHiddenWipe(job);
}

function noteStart(phone: Phone, reading: AnyReading, codename: string, job: JobContext): void {
  const { build = null, versionDetail } = 'installed' in reading ? reading.installed : {};
  job.note({
    phone: job.stores.phoneRecords.keyOf(phone),
    model: codename,
    buildBefore: build,
    buildBeforeName: tagOf(versionDetail),
  });
  job.noteState({ startsWithoutAdb: build === null });
  if (job.stores.phoneRecords.get(phone).needsFullImage && reading.mode !== 'booted')
    job.note({ system: 'unknown' });
}

function planAndFetch(
  phone: Phone,
  reading: AnyReading,
  codename: string,
  order: InstallOrder,
  job: JobContext,
): Promise<{ plan: FirstInstall; files: InstallFiles }> {
  const { options, pause, report, signal } = job;
  return withServer(order, job, async (repository) => {
    const request = { codename, order, serial: phone.serial, batch: options.batch, pin: options.pin };
    const plan = await abortable(planFirstInstall(job, repository, request), signal);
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

/** The usual job, held to the build that is in the cache. */
async function installImage(
  phone: Phone,
  recovery: Reading,
  plan: FirstInstall,
  runner: StepRunner,
  install: JobContext,
): Promise<Result> {
  const { after } = plan.steps;
  const noteFlashed = (): void =>
    install.noteState({ flashed: { system: install.record.system, data: install.record.data } });
  const ignoreBattery = plan.update.ignoreBattery || install.record.system !== 'old';
  const order = { ...plan.update, ignoreBattery, noApply: after.length > 0 };
  // The recipes have settled the model, and know aliases that the server does not.
  const job = asUpdate(install, order, {
    ...install.options,
    selection: 'one',
    pin: () => Promise.resolve(plan.target),
  });
  noteFlashed();
  const result = await withReconnect(phone, job, () => update(phone, order, job));
  const expected = job.state.committed?.expected;
  if (!expected) return result;

  // This recipe has more to write before the image is applied.
  install.note({ awaited: undefined });
  const reading = await runner.run(after);
  install.note({ system: 'unknown', awaited: 'installed' });
  if (reading.connection === recovery.connection) await rebootAndConfirm(phone, reading, expected, job);
  else concludeRun(phone, expected, await watchUpgrader(phone, expected, job), job);
  return job.state.applied?.result ?? result;
}
