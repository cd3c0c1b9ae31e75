import { parseAdbAddress } from '../phone/adb/address.ts';
import { AdbPhones } from '../phone/adb/phones.ts';
import { type StationOptions, withEnvironment } from '../config/options.ts';
import { Station } from './station.ts';
import { Stores } from './stores.ts';

/** A station for real phones. Nothing is contacted until it is needed. */
export function openStation(options: StationOptions = {}): Station {
  const { home, server, adb } = withEnvironment(options);
  const phones = new AdbPhones(adb.map(parseAdbAddress));
  return new Station({ stores: new Stores(home), phones, server });
}
