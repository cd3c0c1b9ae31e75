import { abortable } from '../async/wait.ts';
import type { RecipeIndex } from '../config/recipe-index.ts';
import { SlipwayError } from '../errors.ts';
import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import { reportDownloads } from '../job/no-network.ts';
import type { OnDownload } from '../transfer/payload-downloads.ts';
import { noteImei } from '../job/read-imei.ts';
import { withReconnect } from '../job/reconnect.ts';
import type { InstallOrder } from '../order/order.ts';
import { refuseHiddenWipe } from '../ota/enter-recovery.ts';
import { noteIdle, readMounted } from '../ota/identify.ts';
import { removeCommandFile } from '../ota/roll-back.ts';
import type { Phone } from '../phone/phone.ts';
import type { Channels } from '../repository/channels.ts';
import { msg } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
import { checkBootloader } from './bootloader-checks.ts';
import { checkOrder, checkPower, checkStart, claimOf, RECOVERY_AT_WORK } from './checks.ts';
import { effectOf } from './effects.ts';
import type { FilesRequest, InstallFiles } from './files.ts';
import { noteStart, readStart, refuseUnfit } from './first-reading.ts';
import { type Claim, chooseModel, refuseOtherModel } from './model.ts';
import type { AnyReading } from './modes.ts';
import { type RecipePlan, requireFastboot } from './plan.ts';
import { StepRunner } from './step-runner.ts';
import { staysLocked, unlock } from './unlock.ts';

/** What every job that follows a recipe does, whichever system it installs. */
export class RecipeJob {
  /** The phone as the job found it. */
  readonly first: AnyReading;
  readonly codename: string;
  readonly #phone: Phone;
  readonly #order: InstallOrder;
  readonly #job: JobContext;
  readonly #index: RecipeIndex;
  readonly #claims: Claim[];

  private constructor(
    phone: Phone,
    order: InstallOrder,
    job: JobContext,
    first: AnyReading,
    index: RecipeIndex,
  ) {
    [this.#phone, this.#order, this.#job, this.#index] = [phone, order, job, index];
    this.#claims = [{ by: 'order', name: order.device }];
    this.first = first;
    this.codename = this.#identify(first);
  }

  /** Reads the phone, and settles its model. */
  static async begin(phone: Phone, order: InstallOrder, job: JobContext): Promise<RecipeJob> {
    const [first, index] = await Promise.all([
      readStart(phone, job),
      abortable(job.recipes.index(), job.signal),
    ]);
    const begun = new RecipeJob(phone, order, job, first, index);
    await noteStart(first, begun.codename, job);
    return begun;
  }

  /** Checks all that can be checked with no download, and then has `fetch` bring every file. */
  async checkAndFetch(
    plan: RecipePlan,
    fetch: (request: FilesRequest) => Promise<InstallFiles>,
  ): Promise<InstallFiles> {
    const [phone, order, job] = [this.#phone, this.#order, this.#job];
    const { stores, report, pause, signal } = job;
    job.note({ recipe: plan.recipe.digest });
    for (const warning of plan.warnings) report.warn(warning);
    const ofPhone = await withReconnect(phone, job, async () => {
      const isAsRead = phone.attachment?.connection === this.first.connection;
      return checkStart(stores, isAsRead ? this.first : await phone.readAnyMode(signal), plan, order, signal);
    });
    const checks = [...(await checkOrder(plan.recipe, order)), ...ofPhone];
    job.noteChecks(checks);
    enforce(...checks);
    for (const one of checks) if (one.status === 'warn') report.warn(textOf(one, 'detail'));
    await requireFastboot(job, plan.steps);

    const onProgress: OnDownload = (...state) => {
      report.leave('checking');
      reportDownloads(report)(...state);
    };
    const files = await fetch({ given: order.files, pause, onProgress });
    job.note({
      files: files.firmware.downloaded.map(({ name, size, checksum }) => ({
        name,
        size,
        checksum,
        signer: null,
      })),
    });
    return files;
  }

  /** Checks the phone once more, since a download can be long. `channels` are the server's, where one is used. */
  async prepareSteps(plan: RecipePlan, files: InstallFiles, channels?: Channels): Promise<StepRunner> {
    const [phone, order, job] = [this.#phone, this.#order, this.#job];
    const checkReading = (reading: AnyReading): void => this.#check(reading, channels);
    const start = await withReconnect(phone, job, async () => {
      const reading = await phone.readAnyMode(job.signal);
      refuseUnfit(reading, job);
      checkReading(reading);
      enforce(...(await checkStart(job.stores, reading, plan, order, job.signal)));
      await removeEarlierCommands(phone, reading, job);
      return reading;
    });
    if ('session' in start) await noteImei(start, job);
    phone.expectNewSystem();

    const { recipe } = plan;
    const steps = [...plan.steps.before, ...plan.steps.after];
    const fileOf = files.firmware.file.bind(files.firmware);
    const foresight = { steps, fileOf, requireFit: files.requireFit };
    let wasUnlocked = false;
    return new StepRunner(
      {
        ...{ phone, steps, fileOf, effectOf, checkReading, userActions: recipe.userActions },
        async checkBootloader(bootloader) {
          await checkBootloader(bootloader, job.phones.bootloaders, foresight, job.signal);
          await noteImei({ bootloader }, job);
        },
        async unlock(reading, why) {
          if (wasUnlocked) throw staysLocked(why);
          const unlocked = await unlock(phone, reading, { recipe, order, why }, job);
          wasUnlocked = true;
          return unlocked;
        },
      },
      start,
      job,
    );
  }

  #check(reading: AnyReading, channels: Channels | undefined): void {
    const { codename } = this;
    const { stores, options, record } = this.#job;
    if (this.#identify(reading) !== codename) {
      const name = claimOf(reading).name ?? '';
      throw new SlipwayError(
        'wrong-model',
        msg('The phone was taken for a {codename}, but now says {name}.', { codename, name }),
      );
    }
    if (channels && (options.selection ?? 'one') !== 'one')
      refuseOtherModel(stores, this.#index, channels, claimOf(reading), codename);
    // A phone that has lost its old system is better off with the new one.
    if (record.system === 'old') enforce(checkPower(stores, reading, this.#order.ignoreBattery));
  }

  /** The model that fits all that the phone has said so far. */
  #identify(reading: AnyReading): string {
    const claim = claimOf(reading);
    if (!this.#claims.some(({ by, name }) => by === claim.by && name === claim.name))
      this.#claims.push(claim);
    const { codename, warnings } = chooseModel(this.#job.stores, this.#index, this.#claims);
    for (const warning of warnings) this.#job.report.warn(warning);
    return codename;
  }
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
