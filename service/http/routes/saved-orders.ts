import * as z from 'zod';
import { removeOrder, saveOrder } from '../../../core/config/saved-orders.ts';
import { checkOrder } from '../../../core/line/check-order.ts';
import { lineOrderSchema } from '../../../core/order/line-order.ts';
import { name, nothing, route } from '../route.ts';

export const SAVED_ORDERS = {
  'GET /orders': route({
    summary: 'The saved orders',
    gives: 'Each with its `name`, its ports and models, and the `secrets` that a start must give.',
    input: nothing,
    handle: (_, { stationHost }) =>
      [...stationHost.station.stores.savedOrders.all()].map(([name, saved]) => ({ name, ...saved })),
  }),
  'PUT /orders': route({
    summary:
      'Save an order with its ports and models under a name. A password or an unlock code is not stored',
    input: z.strictObject({ name, ...lineOrderSchema.shape }),
    async handle({ name, ...task }, { stationHost: { station } }) {
      saveOrder(station.stores.savedOrders, name, await checkOrder(station, task));
    },
  }),
  'DELETE /orders': route({
    summary: 'Remove a saved order',
    input: z.strictObject({ name }),
    handle: ({ name }, { stationHost }) => removeOrder(stationHost.station.stores.savedOrders, name),
  }),
};
