import type { MessageBus } from 'dbus-native';
import { abortable } from './async/wait.ts';
import { causeOf, SlipwayError } from './errors.ts';
import { MessageError } from './errors/message-error.ts';
import { msg } from './text/message.ts';

export type BusKind = 'session' | 'system';

/** Joins a D-Bus bus. Its connection's `close` event tells of any later failure. */
export async function connectBus(kind: BusKind, signal: AbortSignal): Promise<MessageBus> {
  const { createClient } = (await import('dbus-native')).default;
  let bus: MessageBus | undefined;
  try {
    // dbus-native does not undo an address's escapes.
    const { connection } = (bus = createClient({ busAddress: decodeURIComponent(addressOf(kind)) }));
    const joined = new Promise<void>((resolve, reject) => {
      connection.on('connect', resolve).on('error', reject);
      connection.on('close', () => reject(new MessageError(msg('it closed the connection'))));
    });
    await abortable(joined, signal);
    return bus;
  } catch (cause) {
    bus?.connection.stream.destroy();
    throw new SlipwayError(
      'no-bus',
      msg('The {kind} bus cannot be reached: {cause}.', { kind, cause: causeOf(cause) }),
      { cause },
    );
  }
}

function addressOf(kind: BusKind): string {
  const { DBUS_SYSTEM_BUS_ADDRESS, DBUS_SESSION_BUS_ADDRESS, DBUS_STARTER_ADDRESS, XDG_RUNTIME_DIR } =
    process.env;
  if (kind === 'system') return DBUS_SYSTEM_BUS_ADDRESS || 'unix:path=/var/run/dbus/system_bus_socket';
  const address = DBUS_SESSION_BUS_ADDRESS || DBUS_STARTER_ADDRESS;
  if (address) return address;
  if (XDG_RUNTIME_DIR) return `unix:path=${encodeURI(XDG_RUNTIME_DIR)}/bus`;
  throw new MessageError(msg('DBUS_SESSION_BUS_ADDRESS is not set'));
}
