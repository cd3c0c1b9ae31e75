import { homedir } from 'node:os';
import type { DownloadView } from '../../core/cache/download.ts';
import type { HandsetView } from '../../core/practice/phones.ts';
import type { BenchView } from '../../core/monitor/phone-monitor.ts';
import type { LedgerStatus } from '../../core/ledger/floor.ts';
import type { LineView } from '../../core/line/line.ts';
import type { Station } from '../../core/station/station.ts';
import { VERSION } from '../../core/version.ts';
import type { StationHost } from './station-host.ts';
import type { TaskView } from './tasks.ts';

/** All that is live, at one moment. */
export interface State extends BenchView {
  readonly version: string;
  readonly name: string;
  /** What `~` stands for on the station's computer. */
  readonly userFolder: string;
  /** Null where the profile in use cannot be read. */
  readonly server: string | null;
  readonly profile: string | null;
  /** Jobs use only what this computer has of the server. */
  readonly offline: boolean;
  /** The simulated handsets. Null on the real bench. */
  readonly practice: readonly HandsetView[] | null;
  readonly practiceNetworkCut: boolean;
  readonly line: LineView | null;
  /** Null where the station shares no ledger. */
  readonly ledger: LedgerStatus | null;
  /** What people call each model, by codename. */
  readonly modelNames: Readonly<Record<string, string>>;
  readonly slots: readonly { readonly port: string; readonly name: string }[];
  readonly downloads: readonly DownloadView[];
  readonly tasks: readonly TaskView[];
  /** Rises when the history, the settings or the server change: what was read of them is then stale. */
  readonly revision: number;
}

export function stateOf({ station, bench, line, practice, tasks, revision }: StationHost): State {
  const { stores, servers, cache } = station;
  return {
    version: VERSION,
    name: stores.stationName,
    userFolder: homedir(),
    server: addressOf(station),
    profile: servers.profile ?? null,
    offline: stores.settings.value('offline') === 'yes',
    practice: practice?.phones.view ?? null,
    practiceNetworkCut: practice?.network.isCut ?? false,
    ...bench.view,
    line: line?.view ?? null,
    ledger: stores.ledger.floor?.status ?? null,
    modelNames: stores.modelNames.all,
    slots: [...stores.slots.all()].map(([port, name]) => ({ port, name })),
    downloads: cache.downloads(),
    tasks: tasks.view,
    revision,
  };
}

export function addressOf({ servers }: Station): string | null {
  try {
    return servers.current.address;
  } catch {
    // Each phone's card carries the cause, and Settings must stay within reach to mend it.
    return null;
  }
}
