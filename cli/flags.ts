import { type Command, InvalidArgumentError, Option } from 'commander';
import type { PathChoice } from '../core/order/order.ts';

export function wholeNumber(least = 0, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text.trim()) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      `Give a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ' up'}.`,
    );
  };
}

/** For a flag that may be given more than once. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}\n`).join('')}`;
}

export function withGlobalFlags(program: Command): Command {
  return program
    .option('--json', 'print one JSON object a line')
    .option('--home <folder>', "all of the station's state (SLIPWAY_HOME)")
    .option('--server <address>', 'a base URL or a folder (SLIPWAY_SERVER)')
    .option(
      '--archive-master <root>',
      "the root keyring's .tar.xz, or a fingerprint (SLIPWAY_ARCHIVE_MASTER)",
    )
    .option('--recipes <address>', 'a base URL or a folder of install recipes (SLIPWAY_RECIPES)')
    .option('--profile <name>', 'a saved server profile')
    .option('--ca <file>', 'one more certificate authority, as PEM')
    .option('--proxy <url>', 'a proxy, in place of HTTPS_PROXY')
    .option('--allow-http', 'accept a server that has no HTTPS')
    .option('--adb <host:port>', 'an adb server; may be repeated (ANDROID_ADB_SERVER_PORT)', repeated)
    .option('--ledger <address>', 'a postgres:// address that several stations share (SLIPWAY_LEDGER)')
    .option('--practice', 'use simulated phones and a local channel')
    .option('--practice-phones <count>', 'the same, with this many phones', wholeNumber(0, 500));
}

export interface PhoneFlags {
  readonly serial?: string[];
  readonly all?: boolean;
}

export function withPhoneFlags(command: Command): Command {
  return command
    .option('-s, --serial <serial...>', 'one or more phones; may be repeated')
    .addOption(new Option('--all', 'every attached phone').conflicts('serial'));
}

export function withLocalFlags(command: Command): Command {
  return command
    .option(
      '--device-tarball <path>',
      "use your port's tarball, boot.img, rootfs or fake-OTA folder in the server's image",
    )
    .option('--custom-tarball <path>', "use your file instead of the image's custom tarball")
    .option('--accept-unverified', 'allow unsigned files, if the recovery does not check signatures');
}

export interface PathFlags extends PathChoice {
  readonly switch?: string;
}

export function withPathFlags(command: Command): Command {
  return command
    .option('-c, --channel <name>', "a channel, or a track such as rc; default: the phone's own")
    .option('--upgrade', 'go to the next release, and keep the data')
    .option('-d, --device <model>', "the server's name for the model")
    .option('-b, --build <number>', "start from this build, not the phone's own; 0 reinstalls", wholeNumber())
    .addOption(
      new Option('-f, --filter <kind>', 'only a full image, or only deltas').choices(['full', 'delta']),
    )
    .option('-m, --maximage <number>', 'go no higher than this build', wholeNumber())
    .option('-p, --percentage <phase>', "the phone's place in a phased roll-out", wholeNumber(0, 100))
    .addOption(
      new Option('--policy <name>', 'how a path is chosen').choices([
        'weighted',
        'smallest',
        'fewest-reboots',
      ]),
    )
    .addOption(
      new Option('--switch <channel>', 'install the full image of another channel').conflicts('channel'),
    )
    .addOption(
      new Option('--revision <number>', 'an exact build, older ones too; -1 for the one before the newest')
        .argParser(wholeNumber(-1))
        .conflicts('maximage'),
    )
    .option('--allow-stale-index', 'accept an index older than one already seen');
}

/** Turns --switch into what it stands for. */
export function resolveSwitch<T extends PathFlags>({ switch: channel, ...flags }: T): Omit<T, 'switch'> {
  return channel === undefined ? flags : { build: 0, ...flags, channel };
}

export interface RecoveryFlags {
  readonly developerMode?: boolean;
  readonly mtp?: boolean;
  readonly adbOnlock?: boolean;
  readonly password?: string;
  readonly passwordFile?: string;
  readonly ignoreBattery?: boolean;
  readonly fromRecovery?: boolean;
  readonly yes?: boolean;
}

export function withRecoveryFlags(command: Command): Command {
  return command
    .option('-y, --yes', 'consent to a wipe without being asked')
    .option('--developer-mode', 'turn adb on')
    .option('--mtp', 'turn file transfer on')
    .option('--adb-onlock', 'let adb in while the screen is locked; needs a wipe')
    .option('--password <text>', "set the phone's password; needs a wipe")
    .addOption(
      new Option('--password-file <file>', 'the same, kept out of the process list').conflicts('password'),
    )
    .option('--ignore-battery', 'go ahead under apply_min_battery')
    .option('--from-recovery', 'stage from recovery, not from the booted system');
}

export interface ResetFlags {
  readonly factory?: boolean;
  readonly production?: boolean;
}

export function withResetFlags(command: Command): Command {
  return command
    .option('--factory', "delete the owner's data")
    .addOption(new Option('--production', 'the same, and set the factory flag').conflicts('factory'));
}
