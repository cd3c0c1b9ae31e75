import type { MessageBus } from 'dbus-native';
import { abortable, sleep } from '../../core/async/wait.ts';
import { type BusKind, connectBus } from '../../core/bus.ts';
import { messageOf, remedyFor, SlipwayError } from '../../core/errors.ts';
import type { Log } from '../system-image/log.ts';
import { Objects } from './objects.ts';
import { type Backend, NAME } from './protocol.ts';

export interface ServeOptions {
  readonly bus: BusKind;
  /** How long it may be idle. 0 is for ever. */
  readonly lifetimeSeconds: number;
  readonly log: Log;
  /** Ends it at once. Whoever owns the station then cancels its jobs. */
  readonly signal: AbortSignal;
  /** The name is owned, and calls are answered. */
  readonly onReady: () => void;
}

const DO_NOT_QUEUE = 4;
const IDLE_POLL_MS = 100;

/** Serves a backend until Exit is called, the bus goes away, or it has been idle for its lifetime. */
export async function serve(backend: Backend, options: ServeOptions): Promise<void> {
  const { lifetimeSeconds, log, signal } = options;
  await using bus = await connectBus(options.bus, signal);
  const objects = new Objects(bus, backend, log);
  let ending: string | undefined;
  objects.exitAsked.on(() => (ending = 'Exit was called'));
  bus.connection.on('close', () => (ending ??= 'the bus has gone'));
  await abortable(ownName(bus, options.bus), signal);
  log.write('info', `Serving ${NAME} on the ${options.bus} bus`);
  options.onReady();

  const lifetimeMs = lifetimeSeconds * 1000 || Infinity;
  const isIdle = (): boolean => !objects.isBusy && objects.quietMs >= lifetimeMs;
  do await sleep(IDLE_POLL_MS, signal);
  while (!ending && !isIdle());
  log.write('info', `Leaving: ${ending ?? 'the service is idle'}`);

  // From here on, a call starts a new service. This fails only where the bus has gone.
  await Promise.allSettled([bus.releaseName(NAME)]);
  // A call that was already on its way is seen through.
  while (!ending && objects.isBusy) await sleep(IDLE_POLL_MS, signal);
  await abortable(backend.close(), signal);
}

async function ownName(bus: MessageBus, kind: BusKind): Promise<void> {
  const { isPrimaryOwner } = await bus.ownName(NAME, DO_NOT_QUEUE).catch((cause: unknown) => {
    throw new SlipwayError(
      'no-bus',
      `The ${kind} bus does not let this user own ${NAME}: ${messageOf(cause)}`,
      {
        remedy: remedyFor('no-bus', 'systemBus'),
        cause,
      },
    );
  });
  if (isPrimaryOwner) return;
  throw new SlipwayError('busy', `Another program owns ${NAME} on the ${kind} bus.`, {
    remedy: remedyFor('busy', 'busName'),
  });
}
