import { useLive } from '../station/live.ts';
import { byNumber } from '../wording.ts';

export interface Port {
  readonly port: string;
  readonly name: string | undefined;
  /** What is plugged into it. */
  readonly holds: string | undefined;
}

/** Every USB port that has a name or a phone, in the hub's order. */
export function usePorts(): Port[] {
  const names = new Map(useLive('slots').map(({ port, name }) => [port, name]));
  const held = new Map(useLive('sightings').map(({ port, name }) => [port, name]));
  for (const { port, serial, state } of useLive('phones'))
    if (port && state !== 'absent') held.set(port, serial);
  return [...new Set([...names.keys(), ...held.keys()])]
    .sort(byNumber)
    .map((port) => ({ port, name: names.get(port), holds: held.get(port) }));
}
