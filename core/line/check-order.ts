import { abortable } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import type { Services } from '../job/context.ts';
import type { LineOrder } from '../order/line-order.ts';
import { usesServer } from '../order/order.ts';
import { trackOf } from '../plan/releases.ts';
import { findChannel, findEntry } from '../repository/channels.ts';
import { isPortPath, requirePorts } from './slots.ts';

const SERVER_ANSWER_MS = 5000;

/** Catches a mistyped slot, channel or model, which would otherwise fail or pass over every phone. */
export async function checkLineOrder(
  { stores, phones, servers }: Services,
  { order, ports = [], models = [] }: LineOrder,
): Promise<void> {
  const slots = [...stores.slots.all().values()];
  const unknown = ports.find((port) => !slots.includes(port) && !isPortPath(port));
  if (unknown !== undefined) {
    throw new SlipwayError('usage', `There is no slot named ${unknown}.`, {
      remedy: `Give a port such as 1-2.1, or name the slot first. The slots are: ${slots.join(', ') || 'none'}.`,
    });
  }
  if (ports.length > 0) await Promise.allSettled([phones.start()]).then(() => requirePorts(phones.list()));
  if (!usesServer(order) || !order.channel) return;
  const repository = await servers.repository(order.allowStaleIndex);
  const [catalogue] = await Promise.allSettled([
    abortable(repository.catalogue(), AbortSignal.timeout(SERVER_ANSWER_MS)),
  ]);
  // A server that is down may be back before the first phone comes. If not, that phone's result says so.
  if (catalogue.status === 'rejected') return;
  const { channels } = catalogue.value;
  // A track such as `rc` means a channel only once a phone's release is known.
  if (!channels.has(order.channel) && channels.keys().some((name) => trackOf(name) === order.channel)) return;
  findChannel(channels, order.channel);
  for (const model of order.device ? [order.device] : models) findEntry(channels, order.channel, model);
}
