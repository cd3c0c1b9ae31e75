import * as z from 'zod';
import { installSchema } from '../../../core/order/schemas.ts';
import { nothing, route, serial } from '../route.ts';

/** The job itself starts with `POST /jobs`, and an order of the kind `install`. */
export const INSTALL = {
  'GET /recipes': route({
    summary: 'The models that have an install recipe',
    gives: 'For each, whether Slipway can follow its recipe, and if not, why.',
    input: nothing,
    handle: (_, { stationHost, signal }) => stationHost.station.listRecipes(signal),
  }),
  'POST /install/plan': route({
    summary: 'What a first install would do. It changes nothing on the phone',
    gives: "The recipe's notes, options, firmware and steps, the build, and the checks.",
    input: z.strictObject({ serial: serial.optional(), order: installSchema }),
    handle: ({ serial, order }, { stationHost, signal }) =>
      stationHost.station.previewInstall(serial, order, signal),
  }),
};
