import { MiB } from '../limits.ts';
import { type DataChanges, type Flag, flagsOf, type FlagStates } from '../order/flags.ts';
import { compareReleases, seriesOf } from '../plan/releases.ts';

/** Android's API level in Halium 9, where the upgrader's behaviour changed. */
const HALIUM_9 = 28;

export const SWAP_FILE = 'SWAP.img';

/** Up to Halium 7.1 the upgrader makes a swap file beside the command file. A phone that names no generation may too. */
export function swapBytes(sdk: number | undefined): number {
  return sdk === undefined || sdk < HALIUM_9 ? 32 * MiB : 0;
}

/** After Halium 9, the upgrader mounts /data itself for a wipe, and stops where it is mounted already. */
export function wipesUnmounted(sdk: number | undefined): boolean {
  return sdk !== undefined && sdk > HALIUM_9;
}

/** Whether the upgrader's wipe is sure to leave a system image on /data alone. */
export function wipeSparesSystem(sdk: number | undefined): boolean {
  return sdk !== undefined && sdk < HALIUM_9;
}

/** Only 16.04 turns adb and file transfer on by a property. Undefined where a channel does not name its release. */
export function readsUsbProperty(channel: string | undefined): boolean | undefined {
  return seriesOf(channel) === undefined ? undefined : compareReleases(channel, '16.04') <= 0;
}

/** What becomes of each flag that is left to a command file. `channel` is that of the system which then starts. */
export function flagsAfterRun(
  changes: DataChanges,
  sdk: number | undefined,
  channel: string | undefined,
): FlagStates {
  const stateOf = (flag: Flag): FlagStates[Flag] => {
    // It is written into the system, not into /data.
    if (flag === 'default_password') return 'set';
    if ((flag === 'developer_mode' || flag === 'mtp') && readsUsbProperty(channel) === false) return 'lost';
    if (sdk === undefined) return 'unknown';
    // From Halium 9 on, /data is not mounted when the upgrader writes a flag.
    return sdk < HALIUM_9 ? 'set' : 'lost';
  };
  return Object.fromEntries(flagsOf(changes).map((flag) => [flag, stateOf(flag)]));
}

export function flagsThatAre(state: FlagStates[Flag], flags: FlagStates = {}): Flag[] {
  return (Object.keys(flags) as Flag[]).filter((flag) => flags[flag] === state);
}
