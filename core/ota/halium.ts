import { MiB } from '../limits.ts';
import { type DataChanges, type Flag, flagsOf, type FlagStates } from '../order/flags.ts';
import { compareReleases } from '../plan/releases.ts';

/** Android's API level in each generation of recovery whose upgrader's behaviour is known. */
const SDK = { halium7: 25, halium9: 28, halium11: 30 };

export const SWAP_FILE = 'SWAP.img';

/** Up to Halium 7.1 the upgrader makes a swap file beside the command file. A phone that names no generation may too. */
export function swapBytes(sdk: number | undefined): number {
  return sdk === undefined || sdk < SDK.halium9 ? 32 * MiB : 0;
}

/** What becomes of each flag where the run finishes. `channel` is that of the system which then starts. */
export function flagsAfterRun(
  changes: DataChanges,
  sdk: number | undefined,
  channel: string | undefined,
): FlagStates {
  const stateOf = (flag: Flag): FlagStates[Flag] => {
    // These set a property that the system no longer reads.
    if ((flag === 'developer_mode' || flag === 'mtp') && compareReleases(channel, '16.04') > 0) return 'lost';
    if (sdk === SDK.halium9) return changes.wipe ? 'lost' : 'set';
    if (sdk === SDK.halium11) return 'lost';
    return sdk === SDK.halium7 ? 'set' : 'unknown';
  };
  return Object.fromEntries(flagsOf(changes).map((flag) => [flag, stateOf(flag)]));
}

export function flagsThatAre(state: FlagStates[Flag], flags: FlagStates = {}): Flag[] {
  return (Object.keys(flags) as Flag[]).filter((flag) => flags[flag] === state);
}
