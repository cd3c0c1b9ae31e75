import { EventEmitter, once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { AdbServer } from '../adb-server.ts';
import { type Files, remove, writeFiles } from '../files.ts';
import { listen } from '../ports.ts';
import { Link, type Service } from './adbd.ts';
import { Disk, type Mode } from './disk.ts';
import { serveShell } from './shell.ts';
import { serveSync } from './sync.ts';
import { type Traits, USUAL_TRAITS } from './traits.ts';
import { Upgrader } from './upgrader.ts';

export interface PhoneOptions extends Partial<Traits> {
  /** The installed system, such as `tree.system(1)`. */
  system?: Files;
  mode?: Mode;
  plugged?: boolean;
}

export interface PushedChunk {
  readonly path: string;
  readonly chunk: Buffer;
  readonly offset: number;
}

/** A simulated phone on the real adb server. A hook that never settles stalls whatever called it. */
export class Phone {
  serial = '';
  readonly traits: Traits;
  readonly disk: Disk;
  /** `dead` where it found no system to boot. */
  mode: Mode | 'off' | 'dead' = 'off';
  /** Sees each pushed chunk. Bytes that it returns are stored instead, and what it throws is adbd's refusal. */
  onPush: ((pushed: PushedChunk) => unknown) | undefined;
  onShell: ((command: string) => unknown) | undefined;
  /** Called before each line of the command file. What it throws is logged, and ends the run. */
  onUpgrade: ((line: string) => unknown) | undefined;
  /** Called between a run's end and the reboot. */
  onUpgraded: (() => unknown) | undefined;
  readonly pushes: { path: string; bytes: number; complete: boolean }[] = [];
  readonly commands: string[] = [];
  readonly reboots: Mode[] = [];
  /** The lines of each command file that the upgrader took up. */
  readonly runs: string[][] = [];
  readonly #adb: AdbServer;
  readonly #listener = createServer((socket) => this.#accept(socket));
  readonly #events = new EventEmitter();
  #link: Link | undefined;
  #power = new AbortController();
  #busy = false;
  #plugged = true;
  #cable: Promise<unknown> = Promise.resolve();

  constructor(adb: AdbServer, traits: Partial<Traits>) {
    this.#adb = adb;
    this.traits = { ...USUAL_TRAITS, ...traits };
    this.disk = new Disk(this.traits);
  }

  static async start(
    adb: AdbServer,
    { system = {}, mode = 'booted', plugged = true, ...traits }: PhoneOptions = {},
  ) {
    const phone = new Phone(adb, traits);
    phone.serial = `127.0.0.1:${await listen(phone.#listener)}`;
    phone.#plugged = plugged;
    writeFiles(phone.disk.system, system);
    writeFiles(phone.disk.data, { '.developer_mode': '', 'user-data/photo.jpg': 'A photo' });
    await phone.#boot(mode, phone.#power.signal);
    return phone;
  }

  /** The build on the system partition. */
  get build() {
    const path = join(this.disk.system, 'etc/ubuntu-build');
    return existsSync(path) ? Number(readFileSync(path, 'utf8')) : undefined;
  }

  /** The names in recovery's folder. */
  get staged() {
    return existsSync(this.disk.inbox) ? readdirSync(this.disk.inbox).sort() : [];
  }

  get received() {
    return this.pushes.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  get logFile() {
    return join(this.disk.cache, this.traits.old ? 'system-image-upgrader.log' : 'ubuntu_updater.log');
  }

  /** Whether the system has these files, such as `tree.files(2)`, and no others under opt/. */
  holds(files: Files) {
    const at = (name: string) => join(this.disk.system, name);
    const found = existsSync(at('opt')) ? readdirSync(at('opt'), { recursive: true }) : [];
    return (
      found.every((name) => `opt/${name}` in files || statSync(at(`opt/${name}`)).isDirectory()) &&
      Object.entries(files).every(
        ([name, content]) =>
          existsSync(at(name)) && readFileSync(at(name)).equals(Buffer.from(content as string)),
      )
    );
  }

  plug() {
    this.#plugged = true;
    return this.#connect();
  }

  /** It stays unplugged through reboots. */
  unplug() {
    this.#plugged = false;
    return this.#disconnect();
  }

  /** adbd stays connected, and answers nothing until the cable is pulled or the phone restarts. */
  hang() {
    this.#link?.freeze();
  }

  /** Its owner accepts the prompt. */
  authorise() {
    this.traits.authorised = true;
    this.#link?.greet();
  }

  /** As if by its keys, whatever it is doing. Resolves once it has settled, after any upgrade. */
  async reboot(into: Mode) {
    this.reboots.push(into);
    const off = this.powerOff();
    const { signal } = this.#power;
    this.#busy = true;
    await off;
    if (await pause(this.traits.bootMs, signal)) await this.#boot(into, signal);
  }

  async powerOff() {
    this.#power.abort();
    this.#power = new AbortController();
    this.mode = 'off';
    this.#settle();
    await this.#disconnect();
  }

  /** Resolves when it is neither restarting nor upgrading. */
  async settled() {
    while (this.#busy) await once(this.#events, 'settled');
  }

  async close() {
    this.#listener.close();
    await this.powerOff();
    remove(this.disk.folder);
  }

  async #boot(into: Mode, power: AbortSignal) {
    const { disk, traits } = this;
    this.mode = into === 'booted' && !existsSync(join(disk.system, 'etc/system-image')) ? 'dead' : into;
    if (this.mode !== 'dead') disk.boot(into);
    const obeys = into === 'recovery' && traits.ubuntuRecovery;
    const hasWork = obeys && existsSync(join(disk.root, 'cache/recovery/ubuntu_command'));
    const upgrader = hasWork ? new Upgrader(this, power) : undefined;
    await this.#connect();
    if (await upgrader?.run()) {
      await this.onUpgraded?.();
      if (await pause(traits.stepMs * 3, power)) return this.reboot('booted');
    }
    if (!power.aborted) this.#settle();
  }

  #settle() {
    this.#busy = false;
    this.#events.emit('settled');
  }

  get #hasAdb() {
    const developer = this.mode === 'booted' && existsSync(join(this.disk.data, '.developer_mode'));
    return this.#plugged && (developer || this.mode === 'recovery');
  }

  #connect() {
    return this.#onCable(() => this.#hasAdb && this.#adb.plug(this.serial));
  }

  #disconnect() {
    const link = this.#link;
    link?.freeze();
    // The server hears first: otherwise it would keep the phone as offline, and dial it again by itself.
    return this.#onCable(() => this.#adb.unplug(this.serial).finally(() => link?.cut()));
  }

  /** One change at a time. A server that dies meanwhile finds its phones again when it resumes. */
  #onCable(change: () => unknown) {
    return (this.#cable = this.#cable.then(change).catch((error) => {
      if (!['ECONNREFUSED', 'ECONNRESET', 'EPIPE'].includes(error.code)) throw error;
    }));
  }

  #accept(socket: Socket) {
    if (!this.#hasAdb) return socket.destroy();
    const { traits } = this;
    const about = ['name', 'model', 'device'].map((name) => `ro.product.${name}=${traits.product};`);
    this.#link?.cut();
    this.#link = new Link(socket, {
      banner: `${this.mode === 'recovery' ? 'recovery' : 'device'}::${about.join('')}`,
      old: traits.old,
      allowsHost: () => traits.authorised || this.mode === 'recovery',
      bytesPerSecond: () => traits.bytesPerSecond,
      service: (name) => this.#service(name),
    });
  }

  #service(name: string): Service | undefined {
    const [, kind, argument] = /^(\w*):?(.*)$/s.exec(name);
    if (kind === 'sync') return (stream) => serveSync(this, stream);
    if (kind === 'shell') return (stream) => serveShell(this, argument, stream);
    if (kind !== 'reboot') return undefined;
    return async () => {
      if (!this.traits.ignoresReboot) void this.reboot(argument === 'recovery' ? 'recovery' : 'booted');
    };
  }
}

/** False where the power went meanwhile. */
function pause(ms: number, power: AbortSignal) {
  return setTimeout(ms, true, { signal: power }).catch(() => false);
}
