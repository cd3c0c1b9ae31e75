import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Fields } from '../core/ledger/record.ts';
import { advanced } from './help.ts';
import { fieldOption } from './record-flags.ts';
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
    .option('--json', 'print JSON for scripts, one object on each line')
    .option('--home <folder>', 'the folder for settings, history and images (SLIPWAY_HOME)')
    .option('--server <address>', 'the image server: an address or a folder (SLIPWAY_SERVER)')
    .addOption(
      advanced(
        new Option(
          '--archive-master <root>',
          "the server's root key: a .tar.xz file or a fingerprint (SLIPWAY_ARCHIVE_MASTER)",
        ),
      ),
    )
    .addOption(
      advanced(
        new Option(
          '--recipes <address>',
          'where install recipes come from: an address or a folder (SLIPWAY_RECIPES)',
        ),
      ),
    )
    .option('--profile <name>', 'use a server that you saved with `slipway profile`')
    .addOption(advanced(new Option('--ca <file>', 'also trust this certificate authority (a PEM file)')))
    .addOption(advanced(new Option('--proxy <url>', 'use this proxy (HTTPS_PROXY)')))
    .addOption(
      advanced(new Option('--allow-http', 'allow a server with no HTTPS; signatures are still checked')),
    )
    .addOption(
      advanced(
        new Option(
          '--adb <host:port>',
          'use this adb server; may be repeated (ANDROID_ADB_SERVER_PORT)',
        ).argParser(repeated),
      ),
    )
    .addOption(
      advanced(
        new Option(
          '--ledger <address>',
          'a postgres:// address that several stations share (SLIPWAY_LEDGER)',
        ),
      ),
    )
    .option('--practice', 'try the command on simulated phones')
    .option(
      '--practice-phones <count>',
      'try the command on this many simulated phones',
      wholeNumber(0, 500),
    );
}

export interface PhoneFlags {
  readonly serial?: string[];
  readonly all?: boolean;
  readonly model?: string;
  readonly wait?: number;
  readonly field?: Fields;
}

export function withSerialFlags(command: Command): Command {
  return command
    .option('-s, --serial <serial...>', 'the phones with these serials; may be repeated')
    .addOption(new Option('--all', 'every phone that is plugged in').conflicts('serial'));
}

/** For a command that starts jobs. */
export function withPhoneFlags(command: Command): Command {
  return withSerialFlags(command)
    .addOption(
      new Option(
        '--model <model>',
        'any one free phone of this model, such as sargo; with --all, all of them',
      ).conflicts('serial'),
    )
    .addOption(
      new Option('--wait <seconds>', 'with --model: wait this long for a free phone')
        .argParser(wholeNumber())
        .conflicts(['serial', 'all']),
    )
    .addOption(fieldOption());
}

/** The flags that choose the phones or go with their jobs, and those of the order. */
export function splitPhoneFlags<T extends PhoneFlags>(flags: T): [PhoneFlags, Omit<T, keyof PhoneFlags>] {
  const { serial, all, model, wait, field, ...others } = flags;
  return [{ serial, all, model, wait, field }, others];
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

export function withPathFlags(command: Command, noChannel = "default: the phone's own"): Command {
  return command
    .option('-c, --channel <name>', `a channel's name, or only stable, rc or daily; ${noChannel}`)
    .option('--upgrade', 'go to the next release, and keep the data')
    .option('-d, --device <model>', "the model's codename on the server, such as sargo")
    .addOption(
      advanced(
        new Option(
          '-b, --build <number>',
          'act as if the phone had this build; 0 installs the system again',
        ).argParser(wholeNumber()),
      ),
    )
    .addOption(
      advanced(
        new Option('-f, --filter <kind>', 'use only a full image, or only the changes (deltas)').choices([
          'full',
          'delta',
        ]),
      ),
    )
    .addOption(
      advanced(
        new Option('-m, --maximage <number>', 'install no build that is newer than this one').argParser(
          wholeNumber(),
        ),
      ),
    )
    .addOption(
      advanced(
        new Option(
          '-p, --percentage <phase>',
          "the phone's place in a gradual release; 0 takes a new build at once",
        ).argParser(wholeNumber(0, 100)),
      ),
    )
    .addOption(
      advanced(
        new Option('--policy <name>', 'how to choose, if there are several ways to update').choices([
          'weighted',
          'smallest',
          'fewest-reboots',
        ]),
      ),
    )
    .addOption(
      new Option('--switch <channel>', 'install the full image of another channel').conflicts('channel'),
    )
    .addOption(
      new Option(
        '--revision <number>',
        'install exactly this build, even an older one; -1 is the build before the newest',
      )
        .argParser(wholeNumber(-1))
        .conflicts('maximage'),
    )
    .addOption(
      new Option(
        '--previous',
        'go back to the channel and build that the phone had before its last update',
      ).conflicts(['channel', 'switch', 'upgrade', 'revision', 'maximage']),
    )
    .addOption(
      advanced(
        new Option('--allow-stale-index', "accept a list of images that is older than the server's last one"),
      ),
    );
}

/** Turns --switch into what it stands for. */
export function resolveSwitch<T extends PathFlags>({ switch: channel, ...flags }: T): Omit<T, 'switch'> {
  return channel === undefined ? flags : { build: 0, ...flags, channel };
}

export interface BackupFlags {
  readonly to?: string;
  readonly encrypt?: boolean;
  readonly passphraseFile?: string;
}

export function withBackupFlags(command: Command): Command {
  return command
    .option('--to <folder>', 'save the backup in this folder; default: the setting backup_folder')
    .option('--encrypt', 'ask for a passphrase, and encrypt the backup with it')
    .option(
      '--passphrase-file <file>',
      'encrypt the backup with the passphrase on the first line of this file',
    );
}

export interface SetupFlags {
  readonly developerMode?: boolean;
  readonly sshKey?: string[];
  readonly wifi?: string[];
  readonly skipWizard?: boolean;
}

export function withSetupFlags(command: Command): Command {
  return command
    .option(
      '--developer-mode',
      'turn on adb, and allow this computer; adb then stays on, whatever Settings says',
    )
    .option('--ssh-key <file>', 'add the SSH public keys in this file; may be repeated', repeated)
    .option('--wifi <file>', 'add the Wi-Fi network in this NetworkManager file; may be repeated', repeated)
    .option('--skip-wizard', 'do not show the setup wizard');
}

export const PRODUCTION = "delete the owner's data, and mark the phone as new from the factory";

export interface RecoveryFlags extends BackupFlags, SetupFlags {
  readonly backup?: boolean;
  readonly erase?: boolean;
  readonly powerOff?: boolean;
  readonly bootTest?: boolean;
  readonly production?: boolean;
  readonly mtp?: boolean;
  readonly adbOnlock?: boolean;
  readonly password?: string;
  readonly passwordFile?: string;
  readonly ignoreBattery?: boolean;
  readonly fromRecovery?: boolean;
  readonly yes?: boolean;
}

export function withRecoveryFlags(command: Command, yes = 'wipe without asking first'): Command {
  command
    .option('-y, --yes', yes)
    .option('--backup', "back up the owner's data first; if the backup is not whole, do nothing else");
  return withSetupFlags(withBackupFlags(command))
    .option(
      '--erase',
      'overwrite the whole data partition, and read it back; only with a wipe; takes many minutes',
    )
    .option('--power-off', 'leave the phone switched off; only with a wipe')
    .option(
      '--boot-test',
      'start the system once with adb, run the check hook, and wipe again; only with a wipe',
    )
    .option('--mtp', 'turn on file transfer; only 16.04 obeys this')
    .option('--adb-onlock', 'allow adb while the screen is locked; only with a wipe')
    .option('--password <text>', "set the phone's password; only with a wipe")
    .addOption(
      new Option(
        '--password-file <file>',
        'read the password from a file, so that other users cannot see it',
      ).conflicts('password'),
    )
    .option('--ignore-battery', 'continue even if the battery is low')
    .option('--from-recovery', 'restart the phone in recovery mode first, and copy the files there');
}

export interface ResetFlags {
  readonly factory?: boolean;
  readonly production?: boolean;
}

export function withResetFlags(command: Command): Command {
  return command
    .option('--factory', "delete the owner's data")
    .addOption(new Option('--production', PRODUCTION).conflicts('factory'));
}
