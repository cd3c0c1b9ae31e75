import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { sleep } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { KiB } from '../limits.ts';
import { installedFrom, readConfiguration } from '../phone/installed.ts';
import {
  type Attachment,
  COMMAND_FILE,
  type Identity,
  type StagingDir,
  type Mode,
  modeOf,
  type Phone,
  type ReadBack,
  type StagingDirInfo,
  type UpgraderState,
  type Upload,
} from '../phone/phone.ts';
import { unreachable } from '../phone/presence.ts';
import type { MemoryHandset } from './memory-handset.ts';
import { CHANNEL_INI, OLDER_LOG, UPDATER_LOG } from './storage.ts';
import { APPLYING_FILE } from './upgrader.ts';

const SLICE = 16 * KiB;
const LOGS = [UPDATER_LOG, OLDER_LOG];

/** A line of adb's list, and the handset behind it. */
export interface Listing {
  readonly handset: MemoryHandset;
  readonly attachment: Attachment;
}

/** What adb would let a station do with a handset, and no more. */
export class PracticePhone implements Phone, StagingDir {
  readonly serial: string;
  readonly #find: () => Listing | undefined;

  constructor(serial: string, find: () => Listing | undefined) {
    this.serial = serial;
    this.#find = find;
  }

  async identify(signal: AbortSignal): Promise<Identity> {
    const { handset, mode } = await this.#reach(signal);
    const bytes = mode === 'booted' && handset.storage.system.get(CHANNEL_INI);
    const { product, battery, machineId, skipsVerification } = handset.traits;
    return {
      mode,
      product,
      installed: bytes
        ? { ...installedFrom(readConfiguration([{ name: 'channel.ini', bytes }])), machineId }
        : {},
      battery,
      clock: handset.clock,
      skipsVerification: mode === 'recovery' && skipsVerification,
      upgrader: upgraderOf(handset, mode),
      inbox: this,
    };
  }

  async rootKeyring(_mode: Mode, signal: AbortSignal): Promise<Buffer> {
    return (await this.#reach(signal)).handset.rootKeyring;
  }

  async reboot(into: Mode, signal: AbortSignal): Promise<void> {
    const { handset } = await this.#reach(signal);
    if (!handset.traits.ignoresReboot) void handset.restart(into);
  }

  async survey(intent: 'prepare' | 'look', signal: AbortSignal): Promise<StagingDirInfo> {
    const { handset, mode } = await this.#reach(signal);
    const { traits, storage } = handset;
    if (intent === 'prepare' && traits.recoveryCache === 'unmounted' && !handset.program)
      handset.cacheMounted = true;
    const names = handset.cacheMounted ? [...storage.inbox.keys()] : [];
    const partitionBytes = traits.systemPlace === 'partition' ? traits.systemBytes : undefined;
    return {
      folder: '/cache/recovery',
      ...conditionOf(handset),
      freeBytes: handset.cacheFreeBytes,
      systemBytes: mode === 'booted' ? handset.systemCapacity : partitionBytes,
      files: new Map(names.map((name) => [name, storage.inbox.get(name)?.length ?? 0])),
    };
  }

  async upgrader(signal: AbortSignal): Promise<UpgraderState> {
    const { handset, mode } = await this.#reach(signal);
    return upgraderOf(handset, mode);
  }

  async clear(names: readonly string[], signal: AbortSignal): Promise<boolean> {
    const { handset } = await this.#reach(signal);
    if (handset.upgrading) return false;
    for (const name of [COMMAND_FILE, ...names]) handset.storage.inbox.delete(name);
    return true;
  }

  async push({ name, chunks, onProgress }: Upload, signal: AbortSignal): Promise<void> {
    const { handset, connection } = await this.#reach(signal);
    const { msPerKiB } = handset.surroundings.pace;
    const parts: Buffer[] = [];
    let size = 0;
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += SLICE) {
        const slice = chunk.subarray(at, at + SLICE);
        if (msPerKiB > 0) await sleep((slice.length / KiB) * msPerKiB, signal);
        if ((await this.#reach(signal)).connection !== connection) throw unreachable(this.serial, undefined);
        onProgress?.((size += slice.length));
      }
      if (size > handset.cacheFreeBytes)
        throw new SlipwayError('no-space', `The phone could not store ${name}.`);
      parts.push(chunk);
    }
    handset.storage.inbox.set(name, Buffer.concat(parts));
  }

  async readBack(files: readonly Pick<Upload, 'name'>[], signal: AbortSignal): Promise<ReadBack> {
    const digests = new Map<string, string>();
    for (const { name } of files) {
      const bytes = (await this.#reach(signal)).handset.storage.inbox.get(name);
      if (bytes) digests.set(name, createHash('md5').update(bytes).digest('hex'));
    }
    return { algorithm: 'md5', digests };
  }

  async commit(draft: string, signal: AbortSignal): Promise<void> {
    const { storage } = (await this.#reach(signal)).handset;
    const bytes = storage.inbox.get(draft);
    if (!bytes) throw new SlipwayError('cache-unusable', `${draft} is not in the phone's cache.`);
    for (const log of LOGS) storage.cache.delete(log);
    storage.inbox.delete(draft);
    storage.inbox.set(COMMAND_FILE, bytes);
  }

  /** Takes a turn of the event loop, as any real request does. */
  async #reach(signal: AbortSignal): Promise<{ handset: MemoryHandset; mode: Mode; connection: string }> {
    await setImmediate();
    signal.throwIfAborted();
    const { handset, attachment } = this.#find() ?? {};
    const mode = modeOf(attachment);
    if (!handset || !attachment || !mode) throw unreachable(this.serial, attachment);
    if (mode === 'booted' && handset.traits.locked)
      throw new SlipwayError('disconnected', `${this.serial} closed the connection.`);
    return { handset, mode, connection: attachment.connection };
  }
}

function conditionOf(handset: MemoryHandset): Pick<StagingDirInfo, 'condition' | 'detail'> {
  const { power, traits, cacheMounted } = handset;
  if (power === 'booted' && !traits.cacheWritable)
    return { condition: 'unwritable', detail: 'Permission denied' };
  if (cacheMounted) return { condition: 'usable', detail: '' };
  return traits.recoveryCache === 'tmpfs'
    ? { condition: 'volatile', detail: 'tmpfs' }
    : { condition: 'unmounted', detail: '' };
}

function upgraderOf({ traits, upgrading, storage, cacheMounted }: MemoryHandset, mode: Mode): UpgraderState {
  const installed = mode === 'recovery' && traits.ubuntuRecovery;
  if (!cacheMounted) return { installed, running: false, pending: false, log: '' };
  const applying = storage.inbox.get(APPLYING_FILE)?.toString();
  return {
    installed,
    running: upgrading,
    pending: storage.inbox.has(COMMAND_FILE),
    applying: applying?.match(/^(format|update) .*/gm)?.join('\n'),
    log: LOGS.map((log) => storage.cache.get(log)?.toString() ?? '').join(''),
  };
}
