import { resolve } from 'node:path';
import { never } from '../async/wait.ts';
import type { KnownView } from '../ledger/known/known.ts';
import { readDevices } from '../monitor/devices.ts';
import { openStation } from '../station/open.ts';
import { wipes } from '../order/order.ts';
import { pathSchema } from '../order/schemas.ts';
import { listBuilds } from '../plan/builds.ts';
import { validate } from '../text/validate.ts';
import { backupsOf } from './backups.ts';
import { records } from './history.ts';
import { run } from './jobs.ts';
import { armLine } from './line.ts';
import { ordersOf } from './orders.ts';
import type { InstallProgress, Known, Slipway, SlipwayOptions, Watch } from './types.ts';

/** Opens a station. It shares its cache, settings and history with the command and the window. */
export async function openSlipway({ practice, ...options }: SlipwayOptions = {}): Promise<Slipway> {
  const station = practice
    ? await (await import('../practice/station.ts')).PracticeStation.open()
    : openStation(options);
  return {
    ...ordersOf(station),
    ...records(station),
    ...backupsOf(station),
    async phones({ bootloaders = false } = {}) {
      if (bootloaders) await station.phones.watchBootloaders();
      await station.phones.awaitAny(never(), station.timings.attachMs);
      const devices = (await readDevices(station, never())).filter(
        ({ state }) => bootloaders || state !== 'bootloader',
      );
      return devices.map((device) => {
        const { id, serial, port, state, model, modelName, otherSystem, channel, build, battery, error } =
          device;
        const ubuntuTouch =
          state === 'booted' && !error ? !otherSystem : state === 'bootloader' ? false : null;
        const known = knownOf(device.known);
        return { id, serial, port, model, modelName, ubuntuTouch, channel, build, battery, known, error };
      });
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
    flash: (serial, images, options = {}, watch = {}) =>
      run(
        station,
        serial,
        { ...options, kind: 'flash', images: images.map((path) => resolve(path)) },
        ['flashed', 'failed'],
        watch,
      ),
    reset: (serial, { production, ...options } = {}, watch = {}) => {
      const order = { ...options, kind: production ? 'production-reset' : 'factory-reset' } as const;
      return run(station, serial, order, ['reset', 'failed'], watch as Watch<InstallProgress>);
    },
    provision: (serial, options, watch = {}) =>
      run(
        station,
        serial,
        { ...options, kind: 'provision' },
        ['provisioned', 'failed'],
        watch as Watch<InstallProgress>,
      ),
    line: (options, watch = {}) => armLine(station, options, watch),
    recipes: async () =>
      (await station.listRecipes()).map(({ device, name, supported, reason, otherSystems }) => ({
        device,
        name,
        supported,
        reason,
        otherSystems,
      })),
    builds: async (channel, device) =>
      (await listBuilds(await station.servers.repository(), channel, device)).map(
        ({ version, name, fullSize }) => ({ version, name, fullSize }),
      ),
    [Symbol.asyncDispose]: () => station[Symbol.asyncDispose](),
  };
}

function knownOf({ unfinished, ...standing }: KnownView): Known {
  if (!unfinished) return { ...standing, unfinished };
  const { key, order, outcome, error, startedAt } = unfinished;
  return {
    ...standing,
    unfinished: { key, kind: order.kind, wipes: wipes(order), outcome, error, startedAt },
  };
}
