import { DEFAULT_ADB_PORT } from '../phone/adb/address.ts';
import type { ServerChoice } from './servers.ts';

export interface StationOptions {
  /** A folder for all of the station's state. Default: the platform's data and cache folders. */
  readonly home?: string;
  readonly server?: ServerChoice;
  /** A base URL or a folder of install recipes. Default: UBports'. */
  readonly recipes?: string;
  /** adb servers, each as `HOST:PORT`. Default: the local one. */
  readonly adb?: readonly string[];
  /** A `postgres://` address that several stations share. Default: the setting `ledger`, or else none. */
  readonly ledger?: string;
}

/** Fills in what `options` leaves out from the environment. */
export function withEnvironment({
  home,
  server = {},
  recipes,
  adb = [],
  ledger,
}: StationOptions): Required<Omit<StationOptions, 'home' | 'recipes' | 'ledger'>> & StationOptions {
  const variable = (name: string): string | undefined => process.env[name]?.trim() || undefined;
  // A profile that was asked for by name brings its own address and root.
  const unlessProfile = (name: string): string | undefined => (server.profile ? undefined : variable(name));
  return {
    home: home ?? variable('SLIPWAY_HOME'),
    ledger: ledger?.trim() || variable('SLIPWAY_LEDGER'),
    server: {
      ...server,
      address: server.address ?? unlessProfile('SLIPWAY_SERVER'),
      archiveMaster: server.archiveMaster ?? unlessProfile('SLIPWAY_ARCHIVE_MASTER'),
    },
    recipes: recipes ?? variable('SLIPWAY_RECIPES'),
    adb: adb.length > 0 ? adb : [variable('ANDROID_ADB_SERVER_PORT') ?? String(DEFAULT_ADB_PORT)],
  };
}
