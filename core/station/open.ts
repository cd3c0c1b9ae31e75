import { FastbootTransport } from '../fastboot/transport.ts';
import { parseAdbAddress } from '../phone/adb/address.ts';
import { AdbTransport } from '../phone/adb/transport.ts';
import { type StationOptions, withEnvironment } from '../config/options.ts';
import { PhoneTracker } from '../phone/tracker.ts';
import { Station } from './station.ts';
import type { Inhibit } from '../host/awake.ts';
import { Stores } from '../home/stores.ts';

/** A station for real phones. Nothing is contacted until it is needed. */
export function openStation(options: StationOptions = {}): Station {
  const { home, ledger, server, recipes, adb } = withEnvironment(options);
  const fastboot = new FastbootTransport(process.env.SLIPWAY_FASTBOOT?.trim() || undefined);
  const phones = new PhoneTracker(new AdbTransport(adb.map(parseAdbAddress)), fastboot);
  const inhibit: Inhibit = async (...request) => (await import('../host/inhibit.ts')).inhibit(...request);
  return new Station({ inhibit, stores: new Stores(home, ledger), phones, server, recipes });
}
