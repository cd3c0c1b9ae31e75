import type { Cache } from '../cache/cache.ts';
import { SlipwayError } from '../errors.ts';
import type { Installed, PhoneSource } from '../phone/phone.ts';
import type { Timings } from './timings.ts';
import type { Repository, DeviceIndex } from '../repository/repository.ts';
import { suggestChannel } from '../repository/channels.ts';
import type { PathChoice } from '../order/order.ts';
import type { PushTurns } from './push-turns.ts';
import type { Servers } from '../config/servers.ts';
import type { Stores } from '../station/stores.ts';

/** What a station lends to its jobs. */
export interface Workshop {
  readonly stores: Stores;
  readonly phones: PhoneSource;
  readonly servers: Servers;
  readonly cache: Cache;
  readonly turns: PushTurns;
  readonly timings: Timings;
}

/** What is known of a phone before the server is asked. */
export interface Known {
  readonly serial?: string;
  readonly product?: string;
  readonly installed: Installed;
}

/** The server's name for a phone's model. */
export function modelOf(
  { overrides, memory }: Stores,
  { serial, product, installed }: Known,
): string | undefined {
  const overridden = [installed.device, product].flatMap((name) => (name && overrides.get(name)) ?? []);
  return overridden.find(Boolean) ?? installed.device ?? (serial && memory.get(serial)?.device) ?? product;
}

/** The channel that a phone follows: its own or, in recovery, the one that it had when last seen. */
export function channelOf({ memory }: Stores, { serial, installed }: Known): string | undefined {
  return installed.channel ?? (serial && memory.get(serial)?.channel);
}

export async function trackFor(
  stores: Stores,
  repository: Repository,
  known: Known,
  choice: PathChoice,
): Promise<DeviceIndex> {
  const device = choice.device ?? modelOf(stores, known);
  const channel = choice.channel ?? channelOf(stores, known);
  if (!device) throw new SlipwayError('unknown-device', 'The phone does not say which model it is.');
  if (channel) return repository.track(channel, device);
  const suggestion = suggestChannel((await repository.catalogue()).channels, device);
  throw new SlipwayError('unknown-channel', 'The phone names no channel, as none does in recovery.', {
    remedy: suggestion && `Choose one with --channel, such as ${suggestion}.`,
  });
}
