import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { digestStream } from '../cache/digests.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { type PartitionImage, readImages, withoutSlot } from '../inspect/partition-images.ts';
import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import type { JobRecord, Result } from '../ledger/record.ts';
import type { FlashOrder } from '../order/order.ts';
import { noteIdle } from '../ota/identify.ts';
import type { Bootloader } from '../phone/bootloader.ts';
import type { Phone } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import { modelOf } from '../plan/model.ts';
import { type Message, msg } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import type { PhoneAction } from './actions.ts';
import { askPartitions, checkBootloader, type FileOf } from './bootloader-checks.ts';
import { checkPower, RECOVERY_AT_WORK } from './checks.ts';
import { noteStart, readStart } from './first-reading.ts';
import { startSystem } from '../ota/start-system.ts';
import type { AnyReading } from './modes.ts';
import { StepRunner } from './step-runner.ts';
import type { Step } from './steps.ts';
import { staysLocked } from './unlock.ts';

/** A phone that has `super` keeps these inside it, where only fastbootd can write them. */
const MAY_BE_LOGICAL = /^(system|system_ext|vendor|product|odm|\w+_dlkm)$/;

/** Writes a build's images to the partitions that they are named for, and starts the phone. The data stays. */
export async function flash(phone: Phone, order: FlashOrder, job: JobContext): Promise<Result> {
  using _hurry = job.phones.bootloaders?.hurry();
  const images = await readImages(order.images);
  const first = await readStart(phone, job);
  await noteStart(first, modelOf(job.stores, { installed: {}, ...first }), job);
  if ('session' in first && isAtWork(first.upgrader)) enforce(RECOVERY_AT_WORK);
  if ('session' in first) await noteIdle(first, job);
  const checkReading = (reading: AnyReading): void => {
    if (job.record.system === 'old') enforce(checkPower(job.stores, reading, order.ignoreBattery));
  };
  checkReading(first);
  await job.phones.bootloaders?.require([]);
  job.note({ files: await Promise.all(images.map((image) => recordOf(image, job.signal))) });

  await writeImages(phone, { images, first, checkReading }, job);
  await job.learn({ type: 'written', isWhole: images.some(({ partition }) => isRootfs(partition)) });
  return await readBack(phone, first.mode === 'booted', job);
}

async function recordOf(
  { path, size }: PartitionImage,
  signal: AbortSignal,
): Promise<JobRecord['files'][number]> {
  const { sha256 } = await digestStream(createReadStream(path, { signal }));
  return { name: basename(path), size, checksum: sha256, signer: null };
}

interface Writes {
  readonly images: readonly PartitionImage[];
  readonly first: AnyReading;
  readonly checkReading: (reading: AnyReading) => void;
}

async function writeImages(
  phone: Phone,
  { images, first, checkReading }: Writes,
  job: JobContext,
): Promise<void> {
  const { phones, signal } = job;
  const sizes = new Map(images.map(({ path, size }) => [path, size]));
  const fileOf: FileOf = (path) => ({ name: basename(path), path, size: sizes.get(path) ?? 0 });
  // Which partitions are logical shows only once the phone is in its bootloader.
  let physical = images;
  let logical: readonly PartitionImage[] = [];
  const check = async (bootloader: Bootloader): Promise<void> => {
    const infoOf = await askPartitions(
      bootloader,
      ['super', ...images.map(({ partition }) => partition)],
      signal,
    );
    logical = images.filter(
      ({ partition }) =>
        infoOf('super').isListed &&
        !infoOf(partition).isListed &&
        MAY_BE_LOGICAL.test(withoutSlot(partition)),
    );
    physical = images.filter((image) => !logical.includes(image));
    const misfit = (why: Message): SlipwayError => new SlipwayError('bad-image', why);
    await checkBootloader(
      bootloader,
      phones.bootloaders,
      { steps: [stepOf(physical.map(writeOf))], fileOf, misfit },
      signal,
    );
  };
  const runner = new StepRunner(
    {
      ...{ phone, fileOf, checkReading, steps: [stepOf(images.map(writeOf))], userActions: new Map() },
      effectOf: (action) => ('partition' in action && isRootfs(action.partition) ? 'system' : 'image'),
      checkBootloader: check,
      unlock: (_, why) => Promise.reject(staysLocked(why)),
    },
    first,
    job,
  );
  await runner.run([stepOf([{ verb: 'wait' }])]);
  await runner.run([stepOf(physical.map(writeOf))]);
  if (logical.length > 0)
    await runner.run([
      stepOf([{ verb: 'reboot', by: 'fastboot', into: 'fastbootd' }, ...logical.map(writeOf)]),
    ]);
}

function writeOf({ partition, path }: PartitionImage): PhoneAction {
  return { verb: 'flash', partition, file: path, raw: false, flags: [] };
}

function stepOf(actions: readonly PhoneAction[]): Step {
  return { actions, optional: false, fallback: [] };
}

function isRootfs(partition: string): boolean {
  return ['system', 'super'].includes(withoutSlot(partition));
}

/** `hadAdb`: its system answered before, so its silence now is no success. */
async function readBack(phone: Phone, hadAdb: boolean, job: JobContext): Promise<Result> {
  const waitMs = hadAdb ? job.stores.settings.value('boot_timeout') * 1000 : job.timings.unseenMs;
  const reading = await startSystem(phone, waitMs, job);
  if (reading?.mode === 'recovery')
    throw new SlipwayError(
      'does-not-start',
      msg('The images were written, but the phone starts into recovery.'),
    );
  if (!reading && hadAdb) {
    throw new SlipwayError(
      'outcome-unknown',
      msg('The images were written, but the phone has not come back with adb.'),
      {
        remedy: remedyFor('outcome-unknown', 'afterFlash'),
      },
    );
  }
  const build = reading?.installed.build;
  if (build !== undefined) return { outcome: 'flashed', build, confirmed: true };
  const note = msg('The images were written. Slipway could not read a build from the phone afterwards.');
  return { outcome: 'flashed', build: null, confirmed: false, ...worded({ note }) };
}
