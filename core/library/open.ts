import { addAbortListener } from 'node:events';
import { never } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { readDevices } from '../monitor/devices.ts';
import { openStation } from '../station/open.ts';
import { pathSchema } from '../order/order.ts';
import type { Station } from '../station/station.ts';
import { validate } from '../text/validate.ts';
import type { Progress, Result, Slipway, SlipwayOptions, UpdateOptions, Watch } from './types.ts';

/** Opens a station. It shares its cache, settings and history with the command and the window. */
export async function openSlipway({ practice, ...options }: SlipwayOptions = {}): Promise<Slipway> {
  const station = practice
    ? await (await import('../practice/station.ts')).PracticeStation.open()
    : openStation(options);
  return {
    async phones() {
      await station.phones.awaitAny(never(), station.timings.attachMs);
      return (await readDevices(station, never())).map(
        ({ id, serial, port, model, channel, build, battery, error }) => ({
          id,
          serial,
          port,
          model,
          channel,
          build,
          battery,
          error,
        }),
      );
    },
    async plan(serial, path = {}) {
      const choice = validate(path, pathSchema, 'The path');
      const { plan } = await station.preview(serial, { ...choice, kind: 'update' });
      const { target, images, size, reboots, why } = plan;
      return { target, images: images.map(({ type, version }) => ({ type, version })), size, reboots, why };
    },
    update: (serial, order = {}, watch = {}) => update(station, serial, order, watch),
    [Symbol.asyncDispose]: () => station[Symbol.asyncDispose](),
  };
}

async function update(
  station: Station,
  serial: string,
  options: UpdateOptions,
  { signal, onProgress, onAttention }: Watch,
): Promise<Result> {
  const job = station.start(serial, { ...options, kind: 'update' });
  const tell = ({ stage, done, total }: Progress): void => onProgress?.({ stage, done, total });
  // The first stage has begun already.
  job.progress.running.forEach(tell);
  job.progress.progressed.on(tell);
  if (onAttention) job.progress.asked.on(onAttention);
  if (signal?.aborted) job.cancel();
  using _cancelling = signal && addAbortListener(signal, () => job.cancel());
  const { outcome, build, confirmed, system, data, error } = await job.ended;
  if (outcome === null || outcome === 'reset')
    throw new SlipwayError('internal', `An update ended as ${outcome}.`);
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
