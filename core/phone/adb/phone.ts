import { posix } from 'node:path';
import { Parser } from '@devicefarmer/adbkit';
import { collect } from '../../async/collect.ts';
import { LIMITS } from '../../limits.ts';
import { installedFrom, readConfiguration } from '../installed.ts';
import {
  type Attachment,
  type Identity,
  type Mode,
  modeOf,
  type Phone,
  type UpgraderState,
} from '../phone.ts';
import { unreachable } from '../presence.ts';
import { AdbStagingDir } from './staging-dir.ts';
import type { Link } from './link.ts';
import { Script } from './script.ts';
import { askUpgrader, readUpgrader } from './upgrader-probe.ts';

const INBOX: Record<Mode, string> = { booted: '/android/cache/recovery', recovery: '/cache/recovery' };
const ROOT_KEYRING: Record<Mode, string> = {
  booted: '/usr/share/system-image/archive-master.tar.xz',
  recovery: '/etc/system-image/archive-master.tar.xz',
};

const ASK_ANY = [
  'section product; getprop ro.product.device',
  'section clock; date +%s',
  'section battery; for supply in /sys/class/power_supply/*; do read kind <$supply/type; [ "$kind" = Battery ] && cat $supply/capacity && break; kind=; done',
  // Accidents are all that the digest must catch, since recovery checks the signature: MD5 is fastest.
  'section digest; for sum in md5 sha256; do ${sum}sum </dev/null >/dev/null && echo $sum && break; done',
];

const ASK: Record<Mode, string[]> = {
  booted: [
    // In base64, because old adbd rewrites line ends, which would wreck a file saved as UTF-16.
    'for ini in /etc/system-image/config.d/*.ini /etc/system-image/channel.ini; do [ -f "$ini" ] && { section "ini ${ini##*/}"; base64 <"$ini"; }; done',
    'section machine; grep . /var/lib/dbus/machine-id || cat /etc/machine-id',
    'section updated; date -r /userdata/.last_update +%s',
  ],
  recovery: ['[ -e /etc/system-image/skip-gpg-verification ] && section skips'],
};

export class AdbPhone implements Phone {
  readonly serial: string;
  readonly #link: Link;
  readonly #attachment: () => Attachment | undefined;
  readonly #stallMs: number;

  constructor(link: Link, attachment: () => Attachment | undefined, stallMs: number) {
    this.serial = link.serial;
    this.#link = link;
    this.#attachment = attachment;
    this.#stallMs = stallMs;
  }

  async identify(signal: AbortSignal): Promise<Identity> {
    const before = this.#attachment();
    const mode = modeOf(before);
    if (!mode) throw unreachable(this.serial, before);
    const answer = await this.#link.run(
      new Script(...ASK_ANY, ...ASK[mode], ...askUpgrader(mode, INBOX[mode])),
      signal,
    );
    if (modeOf(this.#attachment()) !== mode) throw unreachable(this.serial, this.#attachment());

    const ini = readConfiguration(
      answer.startingWith('ini ').map(([name, text]) => ({ name, bytes: Buffer.from(text, 'base64') })),
    );
    const configured = ini.get('updater.cache_partition');
    const folder = configured?.startsWith('/') ? posix.resolve(configured) : INBOX[mode];
    const digest = (['md5', 'sha256'] as const).find((name) => name === answer.value('digest'));
    const inbox = new AdbStagingDir(this.#link, { mode, folder, digest }, this.#stallMs);
    const updated = answer.number('updated');
    return {
      mode,
      product: answer.value('product'),
      installed: {
        ...installedFrom(ini),
        machineId: answer.value('machine'),
        lastUpdate: (updated && new Date(updated * 1000).toJSON()) || undefined,
      },
      battery: answer.number('battery'),
      clock: answer.number('clock'),
      skipsVerification: answer.has('skips'),
      upgrader: folder === INBOX[mode] ? readUpgrader(answer) : await this.#upgraderAt(mode, folder, signal),
      inbox,
    };
  }

  async upgrader(signal: AbortSignal): Promise<UpgraderState> {
    const state = await this.#upgraderAt('recovery', INBOX.recovery, signal);
    if (modeOf(this.#attachment()) !== 'recovery') throw unreachable(this.serial, this.#attachment());
    return state;
  }

  rootKeyring(mode: Mode, signal: AbortSignal): Promise<Buffer | undefined> {
    return this.#link.sync(
      (sync) =>
        collect(
          sync.pull(ROOT_KEYRING[mode]),
          LIMITS.keyringBytes,
          `The root keyring of ${this.serial}`,
        ).catch((error: unknown) => {
          if (error instanceof Parser.FailError) return undefined;
          throw error;
        }),
      signal,
    );
  }

  reboot(into: Mode, signal: AbortSignal): Promise<void> {
    return this.#link.reboot(into === 'recovery' ? 'recovery' : '', signal);
  }

  async #upgraderAt(mode: Mode, folder: string, signal: AbortSignal): Promise<UpgraderState> {
    return readUpgrader(await this.#link.run(new Script(...askUpgrader(mode, folder)), signal));
  }
}
