import { abortable } from '../../core/async/wait.ts';
import { listChannels as summarise } from '../../core/repository/channels.ts';
import type { Plan } from '../../core/plan/resolver/resolve.ts';
import type { PathChoice } from '../../core/order/order.ts';
import { offerFor } from '../../core/ota/preview.ts';
import type { Station } from '../../core/station/station.ts';
import { printableLine } from '../../core/text/printable.ts';
import type { Log } from '../../service/system-image/log.ts';
import { readPhone } from '../../service/system-image/reading.ts';
import type { Invocation } from '../invocation.ts';

/** What one run of the client works on. */
export interface Target {
  readonly call: Invocation;
  readonly log: Log;
  readonly station: Station;
  /** Undefined where none is named, and there is not exactly one attached. */
  readonly serial: string | undefined;
  readonly choice: PathChoice;
}

// Scripts parse every line that is printed here.

export const UP_TO_DATE = 'Already up-to-date';

export async function info({ call, log, station, serial, choice }: Target): Promise<void> {
  const { phone, ...about } = await readPhone(station, serial, choice, call.signal);
  log.write('info', `Read ${phone?.serial ?? 'the configuration, with no phone'}`);
  const versions = about.versionDetail
    .split(',')
    .flatMap((pair) => (pair.includes('=') ? [`version ${pair.trim().replace('=', ': ')}`] : []));
  const lines = [
    `current build number: ${about.build}`,
    `device name: ${about.device}`,
    `channel: ${about.channel}`,
    ...(about.alias ? [`alias: ${about.alias}`] : []),
    `last update: ${about.lastUpdate.replace('T', ' ') || 'Unknown'}`,
    ...versions,
  ];
  call.out.record('info', { serial: phone?.serial, ...about }, lines.map(printableLine).join('\n'));
}

export async function planFor({ call, log, station, serial, choice }: Target): Promise<Plan> {
  const { phone } = await readPhone(station, serial, choice, call.signal);
  const order = { kind: 'update', ...choice } as const;
  const { repository, deviceIndex, path } = await abortable(offerFor(station, order, phone), call.signal);
  log.write(
    'info',
    `${deviceIndex.device} on ${deviceIndex.channel.name}, from ${repository.source.address}`,
  );
  log.write('info', path.plan.why);
  for (const file of path.plan.images.flatMap(({ files }) => files))
    log.write('debug', `The path takes ${file.path}, ${file.size} bytes`);
  return path.plan;
}

export async function dryRun(target: Target): Promise<void> {
  const { images, size, reboots, phase, why } = await planFor(target);
  const path = `Upgrade path is ${images.map(({ version }) => version).join(':')}\nTarget phase: ${phase}%`;
  target.call.out.record(
    'plan',
    { images: images.map(({ type, version }) => ({ type, version })), size, reboots, phase, why },
    images.length > 0 ? path : UP_TO_DATE,
  );
}

export async function listChannels(call: Invocation, device: string | undefined): Promise<void> {
  const repository = await (await call.station()).servers.repository();
  const { channels } = await abortable(repository.catalogue(), call.signal);
  const shown = summarise(channels, device).filter(({ hidden }) => !hidden);
  call.out.line('Available channels:');
  for (const channel of shown.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const alias = channel.alias ? ` (alias for: ${channel.alias})` : '';
    call.out.record('channel', channel, printableLine(`    ${channel.name}${alias}`));
  }
}
