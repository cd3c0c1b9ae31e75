// What the command and the Electron process that it starts say to each other.
import type { StationOptions } from '../../core/config/options.ts';

export interface Launch {
  readonly options: StationOptions;
  readonly practice: boolean | { readonly phones?: number };
}

/** Holds a `Launch` as JSON. Not an argument: Chromium reads those, and a proxy's address may hold a password. */
export const LAUNCH_VARIABLE = 'SLIPWAY_LAUNCH';

/** The line that Electron prints once the window shows. If it ends without it, no job can have begun. */
export const WINDOW_IS_OPEN = 'slipway: the window is open';
