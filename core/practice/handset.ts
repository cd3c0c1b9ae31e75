import { Emitter } from '../async/emitter.ts';
import { never, sleep } from '../async/wait.ts';
import type { FastbootMode } from '../phone/bootloader.ts';
import { COMMAND_FILE, type Mode } from '../phone/session.ts';
import { HandsetBootloader } from './bootloader.ts';
import { HandsetData } from './handset-data.ts';
import { ANDROID_SDK, type HandsetTraits } from './handset-traits.ts';
import { ANDROID_PROPERTIES, CHANNEL_INI, type Storage } from './storage.ts';
import { Upgrader } from './upgrader.ts';

/** The share of its partition that ext4 gives to files. */
const EXT4_SHARE = 0.93;

export type HandsetMode = Mode | FastbootMode;

/** After power comes on, after each line of the command file, and between a run's end and the reboot. */
export type Delay = 'boot' | 'command' | 'finish';

/**
 * The simulated phone: its storage, power, cable, bootloader and recovery. A subclass puts it before a station, in this
 * process or behind adb. A hook that never settles stalls the phone there, and any hook may call `switchOff`.
 */
export abstract class Handset<Traits extends HandsetTraits = HandsetTraits> {
  readonly traits: Traits;
  readonly storage: Storage;
  readonly bootloader: HandsetBootloader = new HandsetBootloader(this);
  readonly data: HandsetData = new HandsetData(this);
  port: string | undefined;
  plugged = true;
  /** `dead` found no system to start. */
  power: HandsetMode | 'off' | 'dead' = 'off';
  /** The program that recovery is running. */
  program: 'lvm-migrate' | 'system-image-upgrader' | undefined;
  cacheMounted = false;
  /** The upgrader has the system at /cache/system. */
  systemMounted = false;
  /** A person has chosen to install from adb in its recovery's menu. */
  awaitsSideload = false;

  readonly reboots: HandsetMode[] = [];
  /** The lines of each command file that the upgrader took up. */
  readonly runs: string[][] = [];
  /** The lines that it carried out, in all runs. */
  readonly obeyed: string[] = [];
  /** The images that it wrote to other partitions, by names such as `boot.img`. */
  readonly flashed = new Map<string, Buffer>();
  /** Payloads that the system lacks, since a run changed it and did not apply them. */
  readonly missingPayloads = new Set<string>();

  /** Called before each line of the command file. What it throws is logged, and ends the run. */
  onUpgrade: ((line: string) => unknown) | undefined;
  /** The same, for a run that was started by hand. */
  onUpgradeByHand: ((line: string) => unknown) | undefined;
  /** Called when a payload is half unpacked. What it throws is logged, and ends the run. */
  onUnpack: ((name: string) => unknown) | undefined;
  /** Called between a run's end and the reboot. */
  onUpgraded: (() => unknown) | undefined;
  /** Called while `lvm-migrate` runs. */
  onMigrate: (() => unknown) | undefined;

  readonly #idle = new Emitter();
  #busy = false;
  /** Its recovery was started by `fastboot boot`. */
  #fromMemory = false;
  #life = new AbortController();

  constructor(traits: Traits, storage: Storage) {
    this.traits = traits;
    this.storage = storage;
  }

  /** The archive-master keyring that it carries. */
  abstract get rootKeyring(): Buffer | undefined;
  /** Whether one of `keys`, a keyring.gpg, made the signature. */
  abstract verify(keys: Buffer, file: Buffer, signature: Buffer): Promise<boolean>;
  abstract delayMs(delay: Delay): number;
  /** Ends its adb connections, and makes new ones where `adbState` allows. */
  protected abstract reconnect(): Promise<void>;
  /** The system or recovery has just started. */
  protected started?(mode: Mode): void;
  /** `program` or a mount has changed. */
  recoveryChanged?(): void;

  get serial(): string {
    const { serial, recoverySerial, bootloaderSerial } = this.traits;
    return (
      (this.inFastboot ? bootloaderSerial : this.power === 'recovery' ? recoverySerial : undefined) ?? serial
    );
  }

  get inFastboot(): boolean {
    return this.power === 'bootloader' || this.power === 'fastbootd';
  }

  /** How adb lists it, on any link that it has. */
  get adbState(): Mode | 'unauthorized' | undefined {
    const { authorised, recoveryAdb } = this.traits;
    const adb = this.power === 'booted' ? this.data.adb : 'off';
    if (adb !== 'off') return authorised && adb === 'on' ? 'booted' : 'unauthorized';
    if (this.power !== 'recovery' || recoveryAdb === 'none' || this.#isStockRecovery) return undefined;
    return recoveryAdb === 'open' ? 'recovery' : 'unauthorized';
  }

  /** What `getprop` answers. */
  get properties(): Record<string, string> {
    const { product, halium, ubuntuRecovery, recoveryProperties } = this.traits;
    const always = { 'ro.product.device': product, 'ro.serialno': this.traits.serial };
    if (this.power === 'booted' && this.os === 'android')
      return {
        ...always,
        'ro.build.version.release': '11',
        'ro.boot.flash.locked': this.traits.unlocked ? '0' : '1',
      };
    if (this.power !== 'recovery') return always;
    return {
      ...always,
      'ro.build.version.sdk': String(ANDROID_SDK[halium]),
      ...(ubuntuRecovery && halium >= 9 && { 'ro.ubuntu.recovery': 'true' }),
      ...recoveryProperties,
    };
  }

  /** Unix seconds. */
  get clock(): number {
    return Math.floor(Date.now() / 1000 + this.traits.clockOffset);
  }

  /** Aborts when the power next goes. */
  get powerSignal(): AbortSignal {
    return this.#life.signal;
  }

  get upgrading(): boolean {
    return this.program === 'system-image-upgrader';
  }

  get cacheFreeBytes(): number {
    return Math.max(0, this.traits.cacheBytes - this.storage.cache.bytes - this.storage.inbox.bytes);
  }

  get systemCapacity(): number {
    return Math.floor(this.traits.systemBytes * EXT4_SHARE);
  }

  /** What its system partition would start. */
  get os(): 'ubuntu' | 'android' | undefined {
    const paths = this.data.lostSystem ? [] : [...this.storage.system.keys()];
    if (paths.some((path) => path.startsWith('etc/system-image/'))) return 'ubuntu';
    return paths.includes(ANDROID_PROPERTIES) ? 'android' : undefined;
  }

  get build(): number | undefined {
    const build = this.#installed('build_number');
    return build === undefined ? undefined : Number(build);
  }

  get channel(): string | undefined {
    return this.#installed('channel');
  }

  /** It has a system, and no run has left that half changed. */
  get systemIsWhole(): boolean {
    const { os, bootloader, missingPayloads } = this;
    return os !== undefined && missingPayloads.size === 0 && !(os === 'android' && bootloader.boot);
  }

  get hasOwnerData(): boolean {
    return this.data.hasOwnerData;
  }

  /** The flags that are really set. */
  get flags(): string[] {
    return this.data.flags;
  }

  /** Runs the upgrader as a person at recovery's shell would. The phone stays in recovery, and its log is not written. */
  async runUpgrader(commands: string): Promise<{ status: number; output: string }> {
    if (!this.traits.ubuntuRecovery) return { status: 127, output: 'system-image-upgrader: not found' };
    const power = this.powerSignal;
    const upgrader = new Upgrader(this, power, commands);
    this.#run('system-image-upgrader');
    const finished = await upgrader.run();
    if (!power.aborted) this.#run(undefined);
    return { status: Number(!finished), output: upgrader.output };
  }

  startSideload(): Promise<void> {
    this.awaitsSideload = this.power === 'recovery';
    return this.reconnect();
  }

  /** Recovery takes only the maker's Android for this model. Afterwards it shows its menu again. */
  installPackage(bytes: Buffer): boolean {
    const fits = this.bootloader.isStock(bytes);
    if (fits) this.bootloader.restoreAndroid();
    this.awaitsSideload = false;
    setImmediate(() => void this.reconnect());
    return fits;
  }

  /** It stays so through reboots. */
  async setPlugged(plugged: boolean): Promise<void> {
    if (plugged === this.plugged) return;
    this.plugged = plugged;
    await this.reconnect();
  }

  moveTo(port: string): Promise<void> {
    this.port = port;
    this.plugged = true;
    return this.reconnect();
  }

  /** Starts a phone that is off, with no delay. Resolves once it has settled, after any upgrade. */
  switchOn(into: HandsetMode): Promise<void> {
    return this.#whilePowered((power) => this.#boot(into, power));
  }

  /** As if by its keys, whatever it is doing. Resolves once it has settled, after any upgrade. */
  restart(into: HandsetMode, fromMemory = false): Promise<void> {
    this.reboots.push(into);
    const off = this.#cutPower();
    this.#fromMemory = fromMemory;
    return this.#whilePowered(async (power) => {
      await off;
      await sleep(this.delayMs('boot'), power);
      await this.#boot(into, power);
    });
  }

  /** A power cut. */
  switchOff(): Promise<void> {
    const off = this.#cutPower();
    this.#settle();
    return off;
  }

  /** Resolves when it is neither restarting nor at work in recovery. */
  async settled(): Promise<void> {
    await this.#idle.until(() => !this.#busy, never());
  }

  get #isStockRecovery(): boolean {
    return this.traits.stockRecovery && !this.#fromMemory;
  }

  #cutPower(): Promise<void> {
    // What a real migration leaves when it is cut short is not known, so this assumes the worst.
    if (this.program === 'lvm-migrate')
      for (const partition of [this.storage.system, this.storage.data]) partition.clear();
    this.#life.abort();
    this.#life = new AbortController();
    this.power = 'off';
    this.program = undefined;
    this.systemMounted = false;
    this.awaitsSideload = false;
    this.data.mounted = false;
    this.#fromMemory = false;
    return this.reconnect();
  }

  async #whilePowered(work: (power: AbortSignal) => Promise<void>): Promise<void> {
    const { signal } = this.#life;
    this.#busy = true;
    try {
      await work(signal);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      if (!signal.aborted) this.#settle();
    }
  }

  #settle(): void {
    this.#busy = false;
    this.#idle.emit();
  }

  /** Android does not start on a boot image that is not its own. */
  #startsInto(asked: HandsetMode): HandsetMode {
    if (asked !== 'booted') return asked;
    if (this.traits.alwaysStartsRecovery) return 'recovery';
    if (this.traits.fallsIntoBootloader) return 'bootloader';
    const { boot } = this.bootloader;
    if (!boot || this.os === 'ubuntu') return 'booted';
    this.#fromMemory = boot === 'recovery';
    return boot === 'recovery' ? 'recovery' : 'bootloader';
  }

  async #boot(asked: HandsetMode, power: AbortSignal): Promise<void> {
    const { traits, bootloader } = this;
    const into = this.#startsInto(asked);
    if (into === 'bootloader' || into === 'fastbootd' || (into === 'recovery' && this.#isStockRecovery)) {
      this.power = into;
      return this.reconnect();
    }
    // Android puts its own recovery back.
    if (into === 'booted' && this.os === 'android' && bootloader.images.delete('recovery'))
      traits.stockRecovery = true;
    this.power = into === 'booted' && !(this.os && this.data.letsSystemStart) ? 'dead' : into;
    this.cacheMounted = into === 'booted';
    if (this.power !== 'dead') this.started?.(into);
    if (into === 'booted') return this.reconnect();

    const migrates = traits.migratesStorage;
    if (migrates) await this.#migrate(power);
    const hasWork = traits.ubuntuRecovery && this.storage.inbox.has(COMMAND_FILE);
    this.cacheMounted =
      traits.recoveryCache === 'mounted' || (traits.recoveryCache === 'unmounted' && hasWork);
    const upgrader = hasWork && this.cacheMounted ? new Upgrader(this, power) : undefined;
    if (upgrader && traits.halium < 9) this.data.mount();
    this.#run(upgrader && 'system-image-upgrader');
    if (!migrates) await this.reconnect();
    if (!upgrader) return;

    const finished = await upgrader.run();
    power.throwIfAborted();
    this.#run(undefined);
    if (!finished) return;
    await this.onUpgraded?.();
    await sleep(this.delayMs('finish'), power);
    await this.restart('booted');
  }

  async #migrate(power: AbortSignal): Promise<void> {
    this.#run('lvm-migrate');
    await this.reconnect();
    await this.onMigrate?.();
    await sleep(this.delayMs('boot'), power);
    this.traits.migratesStorage = false;
  }

  #run(program: Handset['program']): void {
    this.program = program;
    this.recoveryChanged?.();
  }

  #installed(key: string): string | undefined {
    const ini = this.storage.system.get(CHANNEL_INI)?.toString() ?? '';
    return new RegExp(`^${key} *[:=] *(\\S+)`, 'm').exec(ini)?.[1];
  }
}
