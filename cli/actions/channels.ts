import { abortable } from '../../core/async/wait.ts';
import { SlipwayError } from '../../core/errors.ts';
import { listBuilds } from '../../core/plan/builds.ts';
import { listChannels } from '../../core/repository/channels.ts';
import { formatBytes, plural } from '../../core/text/units.ts';
import type { Invocation } from '../invocation.ts';

const MAX_MODELS_NAMED = 4;

export async function channels(
  call: Invocation,
  { device, hidden }: { device?: string; hidden?: boolean },
): Promise<void> {
  const repository = await (await call.station()).servers.repository();
  const all = listChannels((await abortable(repository.catalogue(), call.signal)).channels, device);
  if (device !== undefined && all.length === 0)
    throw new SlipwayError('unknown-device', `No channel has images for ${device}.`);
  call.out.list(
    'channel',
    all.filter((channel) => hidden || !channel.hidden),
    {
      Channel: ({ name }) => name,
      Models: ({ devices }) =>
        devices.length > MAX_MODELS_NAMED ? plural(devices.length, 'model') : devices.join(', '),
      Note: ({ alias, redirect, hidden }) =>
        [alias && `alias for ${alias}`, redirect && `redirects to ${redirect}`, hidden && 'hidden']
          .filter(Boolean)
          .join(', '),
    },
    'The server shows no channels. Try --hidden.',
  );
}

export async function builds(
  call: Invocation,
  { channel, device }: { channel: string; device: string },
): Promise<void> {
  const repository = await (await call.station()).servers.repository();
  call.out.list(
    'build',
    await abortable(listBuilds(repository, channel, device), call.signal),
    {
      Build: ({ version }) => version,
      Name: ({ name }) => name ?? undefined,
      'Full image': ({ fullSize }) => (fullSize === null ? 'none' : formatBytes(fullSize)),
      'Deltas from': ({ deltasFrom }) => deltasFrom.join(', '),
      Phase: ({ phasedPercentage }) => (phasedPercentage === 0 ? 'pulled' : `${phasedPercentage}%`),
      Description: ({ description }) => description ?? undefined,
    },
    'The channel has no builds for this model.',
  );
}
