import * as z from 'zod';
import { abortable } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { findChannel, findEntry } from '../repository/channels.ts';
import { orderSchema } from '../order/order.ts';
import { isPortPath } from './slots.ts';
import type { Stores } from '../station/stores.ts';
import type { Workshop } from '../job/context.ts';

/** The phones that a line takes. An empty or absent list allows all. */
export const allowedSchema = z.strictObject({
  /** Port paths or slot names. */
  ports: z.array(z.string().trim().min(1)).optional(),
  models: z.array(z.string().trim().min(1)).optional(),
});

/** What a line does to each phone, and to which phones. */
export const lineOrderSchema = z.strictObject({ order: orderSchema, ...allowedSchema.shape });

export type LineOrder = z.infer<typeof lineOrderSchema>;

const SERVER_ANSWER_MS = 5000;

export function whyNotThisPort(
  { ports = [] }: LineOrder,
  { slots }: Stores,
  port: string | undefined,
): string | undefined {
  const names = port ? [port, slots.get(port)] : [];
  if (ports.length === 0 || ports.some((allowed) => names.includes(allowed))) return undefined;
  return `Its port, ${port ?? 'unknown'}, is not one of the line's: ${ports.join(', ')}.`;
}

export function whyNotThisModel({ models = [] }: LineOrder, model: string | undefined): string | undefined {
  if (models.length === 0 || (model && models.includes(model))) return undefined;
  return `Its model, ${model ?? 'unknown'}, is not one of the line's: ${models.join(', ')}.`;
}

/** Catches a mistyped slot, channel or model, which would otherwise fail or pass over every phone. */
export async function checkLineOrder(
  { stores, servers }: Workshop,
  { order, ports = [], models = [] }: LineOrder,
): Promise<void> {
  const slots = [...stores.slots.all().values()];
  const unknown = ports.find((port) => !slots.includes(port) && !isPortPath(port));
  if (unknown !== undefined) {
    throw new SlipwayError('usage', `There is no slot named ${unknown}.`, {
      remedy: `Give a port such as 1-2.1, or name the slot first. The slots are: ${slots.join(', ') || 'none'}.`,
    });
  }
  if (order.kind !== 'update' || !order.channel) return;
  const repository = await servers.repository(order.allowStaleIndex);
  const [catalogue] = await Promise.allSettled([
    abortable(repository.catalogue(), AbortSignal.timeout(SERVER_ANSWER_MS)),
  ]);
  // A server that is down may be back before the first phone comes. If not, that phone's result says so.
  if (catalogue.status === 'rejected') return;
  const { channels } = catalogue.value;
  findChannel(channels, order.channel);
  for (const model of order.device ? [order.device] : models) findEntry(channels, order.channel, model);
}
