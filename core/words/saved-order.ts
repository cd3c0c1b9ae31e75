import type { SavedOrder } from '../config/saved-orders.ts';
import { HIDDEN, type Order } from '../order/order.ts';

/** A saved order has its secrets only by name, yet setting one is a step. The result is for showing, not for running. */
export function withHiddenSecrets({ order, secrets }: SavedOrder): Order {
  return { ...order, ...Object.fromEntries(secrets.map((name) => [name, HIDDEN])) };
}
