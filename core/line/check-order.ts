import { abortable } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import type { Services } from '../job/context.ts';
import type { LineOrder } from '../order/line-order.ts';
import { kindOf } from '../order/kinds.ts';
import { usesServer } from '../order/order.ts';
import { trackOf } from '../plan/releases.ts';
import { readSetup } from '../provision/setup.ts';
import { findChannel, findEntry } from '../repository/channels.ts';
import { list, msg, sentences } from '../text/message.ts';
import { isPortPath, requirePorts } from './slots.ts';

const SERVER_ANSWER_MS = 5000;

/** As `checkOrder`. A line also needs a channel, since its batch holds each model to one build. */
export async function checkLineOrder(services: Services, given: LineOrder): Promise<LineOrder> {
  if (!usesServer(given.order) || given.order.channel) return checkOrder(services, given);
  throw new SlipwayError('usage', msg('A line that updates or installs needs a channel.'), {
    remedy: msg('Name one in the order.'),
  });
}

/**
 * Catches a mistyped slot, channel or model, which would otherwise fail or pass over every phone.
 * It gives the order with lists such as `1-1,1-2` taken apart.
 */
export async function checkOrder(services: Services, given: LineOrder): Promise<LineOrder> {
  if (kindOf(given.order).isOneOff)
    throw new SlipwayError(
      'usage',
      msg('A backup or a restore alone cannot be saved as an order, or run on a line.'),
      {
        remedy: msg('Start it for the phones themselves, or add a backup to another order.'),
      },
    );
  await readSetup(given.order);
  const slots = [...services.stores.slots.all().values()];
  const ports = given.ports?.flatMap((text) =>
    slots.includes(text)
      ? text
      : text
          .trim()
          .split(/\s*[,;]\s*/)
          .filter(Boolean),
  );
  const models = given.models?.flatMap((text) => text.split(/[\s,;]+/).filter(Boolean));
  // An empty list would allow every phone.
  if ((given.ports?.length && !ports?.length) || (given.models?.length && !models?.length))
    throw new SlipwayError('usage', msg('A list of ports or models has no name in it.'), {
      remedy: msg('Give at least one, or leave the list out.'),
    });
  const checked = { ...given, ports, models };
  await checkPorts(services, slots, ports);
  await checkChannel(services, checked);
  return checked;
}

async function checkPorts(
  { phones }: Services,
  slots: readonly string[],
  ports: readonly string[] = [],
): Promise<void> {
  const unknown = ports.find((port) => !slots.includes(port) && !isPortPath(port));
  if (unknown !== undefined) {
    throw new SlipwayError('usage', msg('There is no slot named {unknown}.', { unknown }), {
      remedy: sentences(
        msg('Give a port such as 1-2.1, or name the slot first.'),
        slots.length > 0 && msg('The slots are: {slots}.', { slots: list(slots) }),
      ),
    });
  }
  if (ports.length > 0) await Promise.allSettled([phones.start()]).then(() => requirePorts(phones.list()));
}

async function checkChannel({ servers }: Services, { order, models = [] }: LineOrder): Promise<void> {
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
