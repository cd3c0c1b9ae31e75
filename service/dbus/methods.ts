import type { Backend, Updater } from './protocol.ts';

/** What a call may reach. */
interface Callee {
  readonly backend: Backend;
  readonly updater: () => Promise<Updater>;
  readonly exit: () => void;
}

export interface Method {
  /** Types by name. A call's arguments are held against them before it runs. */
  readonly takes?: Readonly<Record<string, string>>;
  readonly gives?: readonly [name: string, type: string];
  readonly run: (callee: Callee, ...args: never[]) => unknown;
}

function onUpdater<Args extends unknown[]>(
  run: (updater: Updater, ...args: Args) => unknown,
): (callee: Callee, ...args: Args) => Promise<unknown> {
  return async ({ updater }, ...args) => run(await updater(), ...args);
}

const METHODS: Readonly<Record<string, Method>> = {
  CheckForUpdate: { run: onUpdater((updater) => updater.check()) },
  DownloadUpdate: { run: onUpdater((updater) => updater.download()) },
  ApplyUpdate: { run: onUpdater((updater) => updater.apply()) },
  CancelUpdate: { gives: ['error', 's'], run: onUpdater((updater) => updater.cancel()) },
  PauseDownload: { gives: ['error', 's'], run: onUpdater((updater) => updater.pause()) },
  Information: {
    gives: ['information', 'a{ss}'],
    run: onUpdater(async (updater) => Object.entries(await updater.information())),
  },
  FactoryReset: { run: onUpdater((updater) => updater.reset('factory-reset')) },
  ProductionReset: { run: onUpdater((updater) => updater.reset('production-reset')) },
  SetSetting: {
    takes: { key: 's', value: 's' },
    run: ({ backend }, key: string, value: string) => backend.setSetting(key, value),
  },
  GetSetting: {
    takes: { key: 's' },
    gives: ['value', 's'],
    run: ({ backend }, key: string) => backend.getSetting(key),
  },
  ForceAllowGSMDownload: { run: onUpdater((updater) => updater.allowMetered()) },
  Exit: { run: ({ exit }) => exit() },

  // UBports' additions.
  GetChannels: { gives: ['channels', 'as'], run: onUpdater((updater) => updater.channels()) },
  GetChannel: {
    gives: ['channel', 's'],
    run: onUpdater(async (updater) => (await updater.information()).channel_name),
  },
  SetChannel: {
    takes: { channel: 's' },
    gives: ['accepted', 'b'],
    run: onUpdater((updater, channel: string) => updater.setChannel(channel)),
  },
  GetBuild: {
    gives: ['build', 'i'],
    run: onUpdater(async (updater) => Number((await updater.information()).current_build_number)),
  },
  SetBuild: { takes: { build: 'i' }, run: onUpdater((updater, build: number) => updater.setBuild(build)) },
};

export function methodsOf({ restart }: Backend): Readonly<Record<string, Method>> {
  return restart ? { ...METHODS, Reset: { run: restart } } : METHODS;
}
