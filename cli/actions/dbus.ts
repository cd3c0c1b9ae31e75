import { abortable } from '../../core/async/wait.ts';
import { type Backend, NAME } from '../../service/dbus/protocol.ts';
import { serve } from '../../service/dbus/serve.ts';
import type { ScenarioName } from '../../service/dbus/testing/names.ts';
import type { Invocation } from '../invocation.ts';
import { configure } from '../system-image/configured.ts';
import type { SystemImageFlags } from '../system-image/flags.ts';

export interface DbusFlags extends SystemImageFlags {
  readonly system?: boolean;
  readonly testing?: ScenarioName;
}

export async function dbus(given: Invocation, flags: DbusFlags): Promise<void> {
  await using configured = await configure(given, flags);
  const { call, configuration, log } = configured;
  const { signal } = call;
  const bus = flags.system ? 'system' : 'session';
  const run = (backend: Backend): Promise<void> =>
    serve(backend, {
      bus,
      lifetimeSeconds: configuration.lifetimeSeconds,
      log,
      signal,
      onReady: () => call.out.record('serving', { name: NAME, bus }, `Serving ${NAME} on the ${bus} bus.`),
    }).catch((error: unknown) => {
      // Being told to stop is how a service ends.
      if (!signal.aborted) throw error;
    });

  if (flags.testing) {
    const { ScriptedBackend } = await import('../../service/dbus/testing/scripted-backend.ts');
    return run(new ScriptedBackend(flags.testing));
  }
  const { StationBackend } = await import('../../service/dbus/station-backend.ts');
  const station = await call.station();
  // So that the first caller finds the phones' objects. Settings need no adb, so its failure waits for a check.
  await abortable(Promise.allSettled([station.phones.start()]), signal);
  using backend = new StationBackend(station, { serial: flags.serial, choice: configuration.choice, log });
  await run(backend);
}
