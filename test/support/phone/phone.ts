import { randomBytes } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Mode } from '../../../core/phone/session.ts';
import { type Delay, Handset, type HandsetMode } from '../../../core/practice/handset.ts';
import { ANDROID_PROPERTIES } from '../../../core/practice/storage.ts';
import { mainLog } from '../../../core/practice/upgrader.ts';
import type { AdbServer } from '../adb-server.ts';
import { type Files, remove, writeFiles } from '../files.ts';
import { run } from '../run.ts';
import type { Device, Service } from './adbd.ts';
import { Disk } from './disk.ts';
import { Endpoint } from './endpoint.ts';
import type { FastbootCable, FastbootUsb } from './fastboot-usb.ts';
import { serveExec, serveShell } from './shell.ts';
import { sideloadService } from './sideload.ts';
import { serveSync } from './sync.ts';
import { type Traits, USUAL } from './traits.ts';

export interface PhoneOptions extends Partial<Omit<Traits, 'networkSerial'>> {
  /** The installed system, such as `tree.system(1)`. */
  system?: Files;
  /** It runs Android, whatever `system` says. */
  android?: boolean;
  mode?: HandsetMode;
  /** Where the real fastboot finds its bootloader. */
  fastboot?: FastbootUsb;
  plugged?: boolean;
  /** The USB port that a `usbHub` lists. */
  port?: string;
  /** Its booted system is on a second link too, listed as `traits.networkSerial`. */
  network?: boolean;
}

export interface PushedChunk {
  readonly path: string;
  readonly chunk: Buffer;
  readonly offset: number;
}

/** The phones of this process, by the address under which the real adb server lists their cable. */
export const phonesByAddress = new Map<string, Phone>();

/** The simulated phone on the real adb server, with real folders, a real shell and real `gpgv`. */
export class Phone extends Handset<Traits> {
  readonly disk: Disk;
  /** Sees each pushed chunk. Bytes that it returns are stored instead, and what it throws is adbd's refusal. */
  onPush: ((pushed: PushedChunk) => unknown) | undefined;
  onShell: ((command: string) => unknown) | undefined;
  readonly pushes: { path: string; bytes: number; complete: boolean }[] = [];
  /** What its shell was asked. */
  readonly commands: string[] = [];
  readonly #cable: Endpoint;
  readonly #network: Endpoint;
  #fastboot: FastbootCable | undefined;

  constructor(adb: AdbServer, traits: Traits) {
    const disk = new Disk(traits);
    super(traits, disk.storage);
    this.disk = disk;
    this.#cable = new Endpoint(adb, () => (this.plugged ? this.#adbd() : undefined));
    this.#network = new Endpoint(adb, () => (this.power === 'booted' ? this.#adbd() : undefined));
  }

  static async start(adb: AdbServer, options: PhoneOptions = {}) {
    const {
      system = {},
      android,
      mode = 'booted',
      plugged = true,
      port,
      network,
      fastboot,
      ...traits
    } = options;
    const own = { serial: '', machineId: randomBytes(16).toString('hex') };
    const phone = new Phone(adb, { ...USUAL, ...own, ...(traits.old && { halium: 5.1 }), ...traits });
    await phone.#cable.listen();
    phone.traits.serial = traits.serial ?? phone.address;
    if (network) phone.traits.networkSerial = await phone.#network.listen();
    Object.assign(phone, { plugged, port });
    phone.#fastboot = await fastboot?.connect(phone, () => phone.traits.bytesPerSecond);
    phonesByAddress.set(phone.address, phone);
    writeFiles(phone.disk.system, android ? { [ANDROID_PROPERTIES]: '' } : system);
    phone.data.giveToOwner();
    await phone.switchOn(mode);
    return phone;
  }

  /** What the real adb server calls it, and its serial unless it was given another. */
  get address() {
    return this.#cable.address;
  }

  get mode() {
    return this.power;
  }

  /** The names in recovery's folder. */
  get staged() {
    return existsSync(this.disk.inbox) ? readdirSync(this.disk.inbox).sort() : [];
  }

  get received() {
    return this.pushes.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  get logFile() {
    return join(this.disk.cache, mainLog(this.traits));
  }

  get rootKeyring() {
    const { archiveMaster } = this.traits;
    return archiveMaster ? readFileSync(archiveMaster) : undefined;
  }

  /** Whether the system has these files, such as `tree.files(2)`, and no others under opt/. */
  holds(files: Files) {
    const { system } = this.storage;
    return (
      [...system.keys()].every((name) => !name.startsWith('opt/') || name in files) &&
      Object.entries(files).every(([name, content]) =>
        system.get(name)?.equals(Buffer.from(content as string)),
      )
    );
  }

  plug() {
    return this.setPlugged(true);
  }

  unplug() {
    return this.setPlugged(false);
  }

  reboot(into: Mode) {
    return this.restart(into);
  }

  /** adbd stays connected, and answers nothing until the cable is pulled or the phone restarts. */
  hang() {
    this.#cable.link?.freeze();
  }

  /** Its owner accepts the prompt. */
  authorise() {
    this.traits.authorised = true;
    for (const { link } of [this.#cable, this.#network]) link?.greet();
  }

  async close() {
    for (const endpoint of [this.#cable, this.#network]) endpoint.stopListening();
    await this.switchOff();
    phonesByAddress.delete(this.address);
    remove(this.disk.folder);
  }

  async verify(keys: Buffer, file: Buffer, signature: Buffer) {
    const home = mkdtempSync(join(this.disk.folder, 'gpg-'));
    writeFiles(home, { 'keys.gpg': keys, signature });
    const options = ['--homedir', home, '--ignore-time-conflict', '--keyring', join(home, 'keys.gpg')];
    return run('gpgv', [...options, join(home, 'signature'), '-'], file).then(Boolean, () => false);
  }

  delayMs(delay: Delay) {
    const { bootMs, stepMs } = this.traits;
    return { boot: bootMs, command: stepMs, finish: stepMs * 3 }[delay];
  }

  override recoveryChanged() {
    this.disk.showRecovery(this);
  }

  protected override started(mode: Mode) {
    this.disk.boot(mode, this);
  }

  protected async reconnect() {
    this.#fastboot?.reconnect();
    await Promise.all([this.#cable.reconnect(), this.#network.reconnect()]);
  }

  #adbd(): Device | undefined {
    if (!this.adbState && !this.awaitsSideload) return undefined;
    const { traits } = this;
    const about = ['name', 'model', 'device'].map((name) => `ro.product.${name}=${traits.product};`);
    return {
      banner: `${this.awaitsSideload ? 'sideload' : this.power === 'recovery' ? 'recovery' : 'device'}::${about.join('')}`,
      old: traits.old,
      allowsHost: () => this.adbState !== 'unauthorized',
      bytesPerSecond: () => traits.bytesPerSecond,
      service: (name) => this.#service(name),
    };
  }

  #service(name: string): Service | undefined {
    if (this.power === 'booted' && this.traits.locked) return undefined;
    if (this.awaitsSideload) return sideloadService(this, name);
    const [, kind, argument] = /^(\w*):?(.*)$/s.exec(name);
    if (kind === 'sync') return (stream) => serveSync(this, stream);
    if (kind === 'shell') return (stream) => serveShell(this, argument, stream);
    if (kind === 'exec') return (stream) => serveExec(this, argument, stream);
    if (kind !== 'reboot') return undefined;
    return async () => {
      if (!this.traits.ignoresReboot)
        void this.restart(argument === 'recovery' || argument === 'bootloader' ? argument : 'booted');
    };
  }
}
