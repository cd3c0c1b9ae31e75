import { posix } from 'node:path';
import { sleep } from '../async/wait.ts';
import { messageOf } from '../errors.ts';
import { MiB } from '../limits.ts';
import { COMMAND_FILE } from '../phone/session.ts';
import { PASSWORD_FILE } from './handset-data.ts';
import type { HandsetTraits } from './handset-traits.ts';
import type { Handset } from './handset.ts';
import { Keyrings } from './keyrings.ts';
import { MemoryPartition, OLDER_LOG, type Partition, UPDATER_LOG } from './storage.ts';
import { type Member, membersIn, membersOf, removeListed, writeMember } from './tarball.ts';

export const APPLYING_FILE = `${COMMAND_FILE}.applying`;

const SWAP_FILE = 'SWAP.img';
const SWAP_BYTES = 32 * MiB;
const ONLY_AFTER_WIPE = ['factory_wipe', 'adb_onlock', 'default_password'];
const NO_SPACE = 'tar: write error: No space left on device';
/** In an xz file's first block header. Its two low bits count the filters before LZMA2. */
const XZ_FLAGS_AT = 13;
const EMPTY = Buffer.alloc(0);

/** Where each generation's upgrader writes its log. */
export function mainLog({ halium }: HandsetTraits): string {
  return halium < 7 ? OLDER_LOG : UPDATER_LOG;
}

/** One run of recovery's upgrader. Like the real one, it formats before it checks, skips what is missing, and undoes nothing. */
export class Upgrader {
  /** What a run by hand has printed. */
  output = '';
  readonly #byHand: boolean;
  readonly #phone: Handset;
  readonly #power: AbortSignal;
  readonly #keyrings: Keyrings;
  readonly #script: string;
  readonly #lines: string[];
  readonly #used: string[] = [];
  /** What `format system` and `mount system` reach. */
  #system: Partition;
  #wiped = false;
  #changedSystem = false;

  /** The run is visible on the phone from here on. One with `commands` was started by hand, and leaves the cache alone. */
  constructor(phone: Handset, power: AbortSignal, commands?: string) {
    const { inbox, cache, system } = phone.storage;
    this.#phone = phone;
    this.#power = power;
    this.#keyrings = new Keyrings(phone, (line) => this.#log(line));
    this.#system = system;
    this.#byHand = commands !== undefined;
    this.#script = commands ?? inbox.get(COMMAND_FILE)?.toString() ?? '';
    // What follows the last line feed is never read.
    this.#lines = this.#script.split('\n').slice(0, -1);
    if (this.#byHand) return;
    inbox.set(APPLYING_FILE, Buffer.from(this.#script));
    inbox.delete(COMMAND_FILE);
    phone.runs.push(this.#lines);
    const header = Buffer.from('System Image Upgrader for Ubuntu Touch\n');
    cache.set(mainLog(phone.traits), header);
    if (phone.traits.halium < 9) cache.set(OLDER_LOG, header);
  }

  /** Whether it got to the end, so that the phone reboots. */
  async run(): Promise<boolean> {
    const phone = this.#phone;
    try {
      this.#power.throwIfAborted();
      if (phone.traits.needsDeviceWord && !this.#script.includes('device')) return false;
      if (phone.traits.halium < 9 && !this.#byHand) this.#makeSwap();
      await this.#keyrings.load('archive-master.tar.xz', phone.rootKeyring);
      for (const line of this.#lines) {
        this.#power.throwIfAborted();
        await (this.#byHand ? phone.onUpgradeByHand : phone.onUpgrade)?.(line);
        this.#power.throwIfAborted();
        await this.#obey(wordsOf(line));
        if (!this.#byHand) phone.obeyed.push(line);
        await sleep(phone.delayMs('command'), this.#power);
      }
      this.#finish();
      return true;
    } catch (error) {
      if (!this.#power.aborted) this.#log(messageOf(error));
      return false;
    }
  }

  #makeSwap(): void {
    const { storage, cacheFreeBytes } = this.#phone;
    const swap = storage.inbox.get(SWAP_FILE);
    if (swap && swap.length < SWAP_BYTES) throw new Error(`swapon: ${SWAP_FILE}: Invalid argument`);
    if (swap) return;
    storage.inbox.set(SWAP_FILE, Buffer.alloc(Math.min(SWAP_BYTES, cacheFreeBytes)));
    if (cacheFreeBytes < SWAP_BYTES) throw new Error(`dd: writing '${SWAP_FILE}': No space left on device`);
  }

  #finish(): void {
    const { storage, traits, clock } = this.#phone;
    this.#power.throwIfAborted();
    if (this.#byHand) return this.#log('Done upgrading...');
    for (const name of [...this.#used, APPLYING_FILE]) storage.inbox.delete(name);
    storage.data.set('.last_update', EMPTY);
    if (traits.halium < 9) {
      storage.inbox.delete(SWAP_FILE);
      this.#log(`Done upgrading: ${new Date(clock * 1000).toUTCString()}`, OLDER_LOG);
    } else this.#log('Done upgrading...');
    this.#log('umount: /cache/system: Invalid argument');
    if (traits.failsAfterDone) throw new Error('umount: /data: Device or resource busy');
  }

  async #obey([verb = '', subject = '', signatureName = '']: string[]): Promise<void> {
    if (verb === 'format') return this.#format(subject);
    if (verb === 'enable' || verb === 'disable') return this.#setFlag(subject, verb === 'enable');
    if (verb === 'mount' || verb === 'unmount') {
      // An idle recovery has not mapped its dynamic partitions.
      if (this.#byHand && this.#phone.traits.systemPlace === 'dynamic')
        throw new Error('mount: No such device');
      if (subject === 'system') this.#phone.systemMounted = verb === 'mount';
      return this.#phone.recoveryChanged?.();
    }
    if (verb !== 'load_keyring' && verb !== 'update') return this.#log(`Unknown command: ${verb}`);

    const names = [subject, signatureName].map((name) => posix.basename(name));
    const [file, signature] = names.map((name) => this.#phone.storage.inbox.get(name));
    if (!file || !signature) return this.#log(`Skipping missing file: ${subject}`);
    this.#used.push(...names);
    if (verb === 'update') return this.#update(subject, file, signature);
    this.#log(`Loading keyring: ${subject}`);
    await this.#keyrings.load(subject, file, signature);
  }

  #format(partition: string): void {
    const { data, traits, systemMounted } = this.#phone;
    this.#log(`Formatting: ${partition}`);
    if (partition === 'system') {
      this.#system.clear();
      traits.systemBytes = traits.growsSystemTo ?? traits.systemBytes;
      if (traits.systemPlace === 'data' && this.#system === this.#phone.storage.system)
        data.makeSystemImage();
      this.#noteChange('formatted');
    } else if (partition === 'data') {
      if (traits.halium === 9 && !this.#byHand) data.mount();
      data.format((line) => this.#log(line));
      this.#wiped = true;
      // This unmounts /data, so a system that is kept there, and not yet mounted, now goes into memory.
      if (traits.systemPlace === 'data' && !systemMounted) this.#system = new MemoryPartition();
    }
  }

  #setFlag(name: string, on: boolean): void {
    const { storage, data, systemMounted } = this.#phone;
    this.#log(`${on ? 'Enabling' : 'Disabling'}: ${name}`);
    if (ONLY_AFTER_WIPE.includes(name) && !this.#wiped) throw new Error('Data was not formatted');
    if (name !== 'default_password') return data.setFlag(name, on);
    if (!systemMounted) return this.#log('chroot: /cache/system: No such file or directory');
    storage.system.set(PASSWORD_FILE, Buffer.from('phablet'));
  }

  async #update(name: string, file: Buffer, signature: Buffer): Promise<void> {
    const phone = this.#phone;
    const signedBy = (type: string): Promise<boolean> => this.#keyrings.trusts(type, file, signature);
    if (!(await signedBy('device-signing')) && !(await signedBy('image-signing')))
      throw new Error('Invalid signature');
    this.#log(`Applying update: ${name}`);
    if (phone.traits.failsOnce) {
      phone.traits.failsOnce = false;
      throw new Error('tar: write error: Input/output error');
    }
    const { cannotDecode } = phone.traits;
    const hasFilters = ((file[XZ_FLAGS_AT] ?? 0) & 3) > 0;
    if (hasFilters || (cannotDecode !== undefined && name.startsWith(cannotDecode))) {
      // Only tar's status counts, and tar takes an empty input for a whole archive.
      this.#noteChange('updated');
      phone.storage.inbox.delete(posix.basename(name));
      return this.#log('xzcat: corrupted data\ntar: short read');
    }
    const members = await membersOf(file);
    this.#power.throwIfAborted();
    if (phone.systemMounted) await this.#unpackSystem(name, members);
    this.#flash(membersIn(members, 'partitions'));
    const data = membersIn(members, 'data');
    for (const [path, member] of data) writeMember(phone.storage.data, path, member);
    if (data.length === 0 && phone.traits.halium >= 9)
      this.#log("mv: bad 'data/*': No such file or directory");
    if (phone.systemMounted && this.#system === phone.storage.system) phone.missingPayloads.delete(name);
    phone.storage.inbox.delete(posix.basename(name));
  }

  /** The log stays silent meanwhile. */
  async #unpackSystem(name: string, members: ReadonlyMap<string, Member>): Promise<void> {
    const system = this.#system;
    this.#noteChange('updated');
    if (!this.#lines.includes('format system'))
      removeListed(system, members.get('removed')?.toString() ?? '');
    const files = membersIn(members, 'system');
    let room = this.#phone.systemCapacity - system.bytes;
    for (const [at, [path, member]] of files.entries()) {
      if (at === Math.floor(files.length / 2)) {
        await this.#phone.onUnpack?.(name);
        this.#power.throwIfAborted();
      }
      room -= member.length - (system.get(path)?.length ?? 0);
      if (room < 0) throw new Error(NO_SPACE);
      writeMember(system, path, member);
    }
  }

  /** Images are unpacked in the cache, beside their payload, before they are written. */
  #flash(images: [string, Member][]): void {
    const bytes = images.reduce((sum, [, image]) => sum + image.length, 0);
    if (bytes > this.#phone.cacheFreeBytes) throw new Error(NO_SPACE);
    for (const [name, image] of images) {
      this.#log('Invalid sparse file format at header magic\nFailed to read sparse file');
      this.#phone.flashed.set(name, Buffer.from(image));
    }
  }

  /** From its first change, the system is whole only with every payload of this run. */
  #noteChange(change: 'formatted' | 'updated'): void {
    const { storage, missingPayloads } = this.#phone;
    if (this.#system !== storage.system || (change === 'updated' && this.#changedSystem)) return;
    this.#changedSystem = true;
    if (change === 'formatted') missingPayloads.clear();
    for (const [verb, name = ''] of this.#lines.map(wordsOf))
      if (verb === 'update') missingPayloads.add(name);
  }

  #log(line: string, log = mainLog(this.#phone.traits)): void {
    const { cache } = this.#phone.storage;
    this.#power.throwIfAborted();
    if (this.#byHand) this.output += `${line}\n`;
    else cache.set(log, Buffer.concat([cache.get(log) ?? EMPTY, Buffer.from(`${line}\n`)]));
  }
}

function wordsOf(line: string): string[] {
  return line.split(/[ \t]+/).filter(Boolean);
}
