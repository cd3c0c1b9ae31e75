import { posix } from 'node:path';
import { Parser } from '@devicefarmer/adbkit';
import { hasCode, SlipwayError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { msg } from '../../text/message.ts';
import type { DataPartition } from '../data-partition.ts';
import { installedFrom, readConfiguration } from '../installed.ts';
import type { Mode, PhoneInfo, Probe, Ran, Session } from '../session.ts';
import { AdbDataPartition } from './data/partition.ts';
import { readHostKey } from './host-key.ts';
import type { Link } from './link.ts';
import { quote, Script, type Sections } from './script.ts';
import { AdbStagingDir } from './staging-dir.ts';
import { askUpgrader, readUpgrader } from './upgrader-probe.ts';

const STAGING_DIR: Record<Mode, string> = { booted: '/android/cache/recovery', recovery: '/cache/recovery' };
const ROOT_KEYRING: Record<Mode, string> = {
  booted: '/usr/share/system-image/archive-master.tar.xz',
  recovery: '/etc/system-image/archive-master.tar.xz',
};

/** Making a file system takes minutes. */
const PROGRAM_MS = 600_000;

const ASK_PRODUCT = 'section product; getprop ro.product.device; section serial; getprop ro.serialno';
const ASK_ANY = [
  ASK_PRODUCT,
  'section sdk; getprop ro.build.version.sdk',
  'section clock; date +%s',
  'section battery; for supply in /sys/class/power_supply/*; do read kind <$supply/type; [ "$kind" = Battery ] && cat $supply/capacity && break; kind=; done',
  // Accidents are all that the digest must catch, since recovery checks the signature: MD5 is fastest.
  'section digest; for sum in md5 sha256; do ${sum}sum </dev/null >/dev/null && echo $sum && break; done',
];

const ASK: Record<Mode, string[]> = {
  booted: [
    // In base64, because old adbd rewrites line ends, which would wreck a file saved as UTF-16.
    'for ini in /etc/system-image/config.d/*.ini /etc/system-image/channel.ini; do [ -f "$ini" ] && { section "ini ${ini##*/}"; base64 <"$ini"; }; done',
    '[ -e /etc/system-image -o -e /usr/share/system-image -o -e /etc/ubuntu-build ] && section ubuntu',
    'section machine; grep . /var/lib/dbus/machine-id || cat /etc/machine-id',
    'section updated; date -r /userdata/.last_update +%s',
  ],
  recovery: ['[ -e /etc/system-image/skip-gpg-verification ] && section skips'],
};

function namesIn(answer: Sections): Pick<Probe, 'product' | 'hardwareSerial'> {
  return { product: answer.value('product'), hardwareSerial: answer.value('serial') };
}

export class AdbSession implements Session {
  readonly mode: Mode;
  readonly data: DataPartition;
  readonly #link: Link;
  readonly #stallMs: number;

  constructor(link: Link, mode: Mode, stallMs: number) {
    this.mode = mode;
    this.data = new AdbDataPartition(link, mode, stallMs);
    this.#link = link;
    this.#stallMs = stallMs;
  }

  async read(signal: AbortSignal): Promise<PhoneInfo> {
    const { mode } = this;
    const answer = await this.#run(
      [...ASK_ANY, ...ASK[mode], ...askUpgrader(mode, STAGING_DIR[mode])],
      signal,
    );
    const ini = readConfiguration(
      answer.startingWith('ini ').map(([name, text]) => ({ name, bytes: Buffer.from(text, 'base64') })),
    );
    const configured = ini.get('updater.cache_partition');
    const folder = configured?.startsWith('/') ? posix.resolve(configured) : STAGING_DIR[mode];
    const digest = (['md5', 'sha256'] as const).find((name) => name === answer.value('digest'));
    const updated = answer.number('updated');
    return {
      mode,
      ...namesIn(answer),
      otherSystem: mode === 'booted' && !answer.has('ubuntu'),
      installed: {
        ...installedFrom(ini),
        machineId: answer.value('machine'),
        lastUpdate: (updated && new Date(updated * 1000).toJSON()) || undefined,
      },
      sdk: answer.number('sdk'),
      battery: answer.number('battery'),
      clock: answer.number('clock'),
      skipsVerification: answer.has('skips'),
      ...readUpgrader(
        folder === STAGING_DIR[mode] ? answer : await this.#run(askUpgrader(mode, folder), signal),
      ),
      stagingDir: new AdbStagingDir(this.#link, { mode, folder, digest }, this.#stallMs),
    };
  }

  async probe(signal: AbortSignal): Promise<Probe> {
    if (this.mode === 'booted') return this.read(signal);
    const answer = await this.#run([ASK_PRODUCT, ...askUpgrader(this.mode, STAGING_DIR.recovery)], signal);
    return { ...namesIn(answer), installed: {}, ...readUpgrader(answer) };
  }

  rootKeyring(signal: AbortSignal): Promise<Buffer | undefined> {
    const path = ROOT_KEYRING[this.mode];
    return this.#link.pull(path, path, LIMITS.keyringBytes, signal);
  }

  reboot(into: Mode | 'bootloader', signal: AbortSignal): Promise<void> {
    return this.#link.reboot(into === 'booted' ? '' : into, signal);
  }

  hostKey(): Promise<string | undefined> {
    return readHostKey();
  }

  async powerOff(signal: AbortSignal): Promise<void> {
    await this.#link.run(new Script('sync'), signal, PROGRAM_MS);
    // The phone goes away before it answers.
    await this.#link.run(new Script('reboot -p || poweroff'), signal).catch((error: unknown) => {
      if (!hasCode(error, 'disconnected')) throw error;
    });
  }

  async run(words: readonly string[], signal: AbortSignal): Promise<Ran> {
    const script = new Script(
      `section output; ${words.map(quote).join(' ')} 2>&1; status=$?; section status; echo $status`,
    );
    const answer = await this.#link.run(script, signal, PROGRAM_MS);
    return { status: answer.number('status') ?? 1, output: answer.text('output') };
  }

  async #run(lines: readonly string[], signal: AbortSignal): Promise<Sections> {
    try {
      return await this.#link.run(new Script(...lines), signal);
    } catch (error) {
      // Older adbd closes every new stream while the screen is locked.
      const cause = hasCode(error, 'disconnected') ? error.cause : undefined;
      if (this.mode !== 'booted' || !(cause instanceof Parser.FailError) || !/closed/.test(cause.message))
        throw error;
      throw new SlipwayError(
        'screen-locked',
        msg('{serial} refuses adb, as it does while its screen is locked.', { serial: this.#link.serial }),
        { cause },
      );
    }
  }
}
