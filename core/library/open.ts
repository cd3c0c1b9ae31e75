import { addAbortListener } from 'node:events';
import { never } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { readDevices } from '../monitor/devices.ts';
import { openStation } from '../station/open.ts';
import type { Outcome } from '../ledger/record.ts';
import { type Order, pathSchema } from '../order/order.ts';
import type { Station } from '../station/station.ts';
import { validate } from '../text/validate.ts';
import type { InstallProgress, Result, Slipway, SlipwayOptions, Watch } from './types.ts';

/** Opens a station. It shares its cache, settings and history with the command and the window. */
export async function openSlipway({ practice, ...options }: SlipwayOptions = {}): Promise<Slipway> {
  const station = practice
    ? await (await import('../practice/station.ts')).PracticeStation.open()
    : openStation(options);
  return {
    async phones({ bootloaders = false } = {}) {
      if (bootloaders) await station.phones.watchBootloaders();
      await station.phones.awaitAny(never(), station.timings.attachMs);
      const devices = (await readDevices(station, never())).filter(
        ({ state }) => bootloaders || state !== 'bootloader',
      );
      return devices.map(
        ({ id, serial, port, state, model, modelName, otherSystem, channel, build, battery, error }) => {
          const ubuntuTouch =
            state === 'booted' && !error ? !otherSystem : state === 'bootloader' ? false : null;
          return { id, serial, port, model, modelName, ubuntuTouch, channel, build, battery, error };
        },
      );
    },
    async plan(serial, path = {}) {
      const choice = validate(path, pathSchema, 'The path');
      const { plan } = await station.preview(serial, { ...choice, kind: 'update' });
      const { target, images, size, reboots, why } = plan;
      return { target, images: images.map(({ type, version }) => ({ type, version })), size, reboots, why };
    },
    update: (serial, options = {}, watch = {}) => {
      // An update has no stage `flashing`.
      const watchAll = watch as Watch<InstallProgress>;
      return run(
        station,
        serial,
        { ...options, kind: 'update' },
        ['updated', 'up-to-date', 'staged', 'failed'],
        watchAll,
      );
    },
    install: (serial, options = {}, watch = {}) =>
      run(station, serial, { ...options, kind: 'install' }, ['installed', 'failed'], watch),
    recipes: async () =>
      (await station.listRecipes()).map(({ device, name, supported, reason }) => ({
        device,
        name,
        supported,
        reason,
      })),
    [Symbol.asyncDispose]: () => station[Symbol.asyncDispose](),
  };
}

async function run<O extends Outcome>(
  station: Station,
  serial: string,
  order: Order,
  outcomes: readonly O[],
  { signal, onProgress, onAttention }: Watch<InstallProgress>,
): Promise<Omit<Result, 'outcome'> & { outcome: O }> {
  const job = station.start(serial, order);
  const tell = ({ stage, done, total, partition }: InstallProgress): void =>
    onProgress?.({ stage, done, total, ...(partition && { partition }) });
  // The first stage has begun already.
  job.progress.running.forEach(tell);
  job.progress.progressed.on(tell);
  job.progress.asked.on(({ title, instruction, needsResume }) =>
    onAttention?.({ title, instruction, ...(needsResume && { resume: () => job.setPaused(false) }) }),
  );
  if (signal?.aborted) job.cancel();
  using _cancelling = signal && addAbortListener(signal, () => job.cancel());
  const { outcome: ended, build, confirmed, system, data, error } = await job.ended;
  const outcome = outcomes.find((known) => known === ended);
  if (!outcome) throw new SlipwayError('internal', `A job of the kind ${order.kind} ended as ${ended}.`);
  return {
    serial: job.serial,
    outcome,
    build,
    confirmed,
    system: system ?? 'unknown',
    data: data ?? 'unknown',
    error,
  };
}
