/** Every error code, with its title and the remedy that applies where the thrower knows no better one. */
export const ERRORS = {
  network: [
    'The server cannot be reached',
    'Check the connection, the proxy and the server address, then try again.',
  ],
  tls: [
    'The connection is not secure',
    "Use an HTTPS address. For a private certificate authority, set NODE_EXTRA_CA_CERTS or the profile's CA.",
  ],
  metered: [
    'The connection is metered',
    'Run again with --override-gsm, or allow any connection with `slipway settings set auto_download 2`.',
  ],
  'unknown-channel': ['No such channel', 'Run `slipway channels` and choose one with --channel.'],
  'unknown-device': [
    'No images for this model',
    'Run `slipway channels`. If the server has another name for the model, give it with --device, or keep it with `slipway override set`.',
  ],
  'unknown-build': [
    'No such build',
    'Run `slipway plan` to see what the channel offers, and choose one of its builds.',
  ],
  'bad-index': ['The index is malformed', "Tell the server's owner, or use another channel."],
  'stale-index': [
    'The index is older than one already seen',
    'If the server really was rolled back, run again with --allow-stale-index.',
  ],
  'too-large': ['Something is far too large', 'Check that the address or the file is the right one.'],
  'bad-signature': [
    'A signature does not hold',
    "Check that the root key belongs to this server. If it does, tell the server's owner.",
  ],
  'checksum-mismatch': [
    'A file is damaged',
    "Try again. If it happens again, the server's copy is damaged: tell its owner.",
  ],
  'blacklisted-key': [
    'The signing key is blacklisted',
    "Wait until the server's owner has signed the files with a new key.",
  ],
  'expired-keyring': [
    'A keyring has expired',
    "Check this computer's clock. If it is right, the server's owner must renew the keyring.",
  ],
  'bad-keyring': [
    'A keyring is not what it should be',
    "Check the server address and --archive-master. If they are right, tell the server's owner.",
  ],
  unauthorized: [
    'The phone has not allowed this computer',
    'Unlock the phone and accept its prompt to allow this computer.',
  ],
  'no-permissions': [
    'This user may not open the phone',
    'Install the udev rules (Debian: apt install android-sdk-platform-tools-common), join the plugdev group, and plug the phone in again.',
  ],
  disconnected: [
    'The phone is not connected',
    'Plug it in, turn on developer mode (Settings, About), and try again. If it drops again, change the cable or the port.',
  ],
  'duplicate-serial': [
    'Two phones share a serial number',
    'Name the phone as SERIAL@PORT. `slipway devices` shows the ports.',
  ],
  'screen-locked': ["The phone's screen is locked", 'Unlock the phone, and keep its screen on.'],
  'wrong-model': [
    'The phone is another model',
    'Leave out --device, so that each phone gets the images for its own model.',
  ],
  'not-ubuntu-touch': [
    'The phone does not run Ubuntu Touch',
    'If it has an Ubuntu Touch recovery, start it in recovery and run again.',
  ],
  'low-battery': ['The battery is too low', 'Let the phone charge, or run again with --ignore-battery.'],
  'no-space': [
    "The phone's cache is too small",
    'Free some space in its cache partition. Recovery may have a larger cache: try --from-recovery.',
  ],
  'system-too-small': [
    "The image does not fit the phone's system partition",
    'Choose a smaller image, or install a recovery that grows the partition. If this recovery does, run again with --ignore-system-size.',
  ],
  'cache-unusable': [
    "The phone's cache cannot be used",
    'Start the phone in recovery and try again. If that fails too, reinstall its Ubuntu Touch recovery with fastboot.',
  ],
  'wrong-recovery': [
    'This is not an Ubuntu Touch recovery',
    "Flash the model's Ubuntu Touch recovery with fastboot, then try again.",
  ],
  'phone-distrusts-server': [
    'The phone would refuse these images',
    "Use the server that the phone's recovery trusts, or put your root key into its recovery as /etc/system-image/archive-master.tar.xz (see docs/side-loading.md) and use --from-recovery.",
  ],
  'phone-clock': ["The phone's clock is wrong", "Set the phone's date, then try again."],
  'upgrader-failed': [
    'Recovery could not apply the update',
    'Keep the phone plugged in, in recovery if it does not start, and run the update again: Slipway mends it with a full image.',
  ],
  'does-not-start': [
    'The phone starts only into recovery',
    'Keep it in recovery, and install a full image. If that does not help, check that the images are for this model.',
  ],
  'wrong-build': ['The phone started another build', 'Run the update again: Slipway installs a full image.'],
  'outcome-unknown': [
    'The result was not seen',
    "Look at the phone's screen. Once it has started, or is in recovery, plug it in and run again. If it shows that all is done, record that with `slipway confirm`.",
  ],
  busy: ['Something else is using it', 'Wait for the other job to end, or stop it.'],
  cancelled: ['Cancelled', 'Run it again to go on; what was downloaded or pushed is kept.'],
  interrupted: [
    'The station stopped in mid-job',
    'Run it again: Slipway follows a phone that is still applying, and resumes the rest.',
  ],
  'hook-failed': ['A hook failed', 'Mend the command, or remove it with `slipway hook remove`.'],
  'host-disk-full': [
    "This computer's disk is full",
    'Free some space, for instance with `slipway cache prune --all`, or move SLIPWAY_HOME.',
  ],
  'host-storage': [
    'A file on this computer cannot be used',
    'Check that the path exists and that this user may read and write it.',
  ],
  'adb-missing': [
    'adb is not available',
    'Install it: `sudo apt install adb`, `brew install android-platform-tools` or `winget install Google.PlatformTools`.',
  ],
  'no-bus': [
    'D-Bus is not available',
    'Run it in a desktop session, or under `dbus-run-session`. For the system bus, see docs/dbus.md.',
  ],
  usage: ['The request is not valid', 'Run `slipway --help`.'],
  internal: ['Slipway has a fault', 'Please report it, with this message.'],
} as const satisfies Record<string, readonly [title: string, remedy: string]>;

export type ErrorCode = keyof typeof ERRORS;

export interface Problem {
  readonly code: ErrorCode;
  readonly title: string;
  readonly message: string;
  readonly remedy: string;
}

export class SlipwayError extends Error {
  readonly code: ErrorCode;
  readonly remedy: string;

  constructor(code: ErrorCode, message: string, options: { remedy?: string; cause?: unknown } = {}) {
    super(message, { cause: options.cause });
    this.code = code;
    this.remedy = options.remedy ?? ERRORS[code][1];
  }

  toJSON(): Problem {
    return { code: this.code, title: ERRORS[this.code][0], message: this.message, remedy: this.remedy };
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is SlipwayError {
  return error instanceof SlipwayError && codes.includes(error.code);
}

/** The `code` of a Node error, such as ENOENT, or '' where there is none. */
export function systemCode(error: unknown): string {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : '';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || systemCode(error) : String(error);
}

/** Gives anything that was thrown its place in the catalogue. */
export function toSlipwayError(error: unknown): SlipwayError {
  if (error instanceof SlipwayError) return error;
  return new SlipwayError(classify(error), messageOf(error), { cause: error });
}

export function problemOf(error: unknown): Problem {
  return toSlipwayError(error).toJSON();
}

function classify(error: unknown): ErrorCode {
  const code = systemCode(error);
  if (!(error instanceof Error)) return 'internal';
  if (error.name === 'AbortError') return 'cancelled';
  if (code === 'ENOSPC' || code === 'EDQUOT' || /disk is full/.test(error.message)) return 'host-disk-full';
  return code === 'ERR_SQLITE_ERROR' || 'path' in error ? 'host-storage' : 'internal';
}
