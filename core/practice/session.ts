import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { KiB } from '../limits.ts';
import { installedFrom, readConfiguration } from '../phone/installed.ts';
import {
  CACHE_ID_FILE,
  type Cleared,
  joinLogs,
  COMMAND_FILE,
  DRAFT_COMMAND,
  type Mode,
  type PhoneInfo,
  type Ran,
  type ReadBack,
  type Session,
  type StagingDir,
  type StagingDirInfo,
  type UpgraderState,
  type Upload,
} from '../phone/session.ts';
import { type Attachment, unreachable } from '../phone/transport.ts';
import { msg } from '../text/message.ts';
import { PracticeDataPartition } from './data-partition.ts';
import { ANDROID_SDK } from './handset-traits.ts';
import type { MemoryHandset } from './memory-handset.ts';
import { runOn } from './recovery-programs.ts';
import { CHANNEL_INI, OLDER_LOG, UPDATER_LOG } from './storage.ts';
import { APPLYING_FILE } from './upgrader.ts';

const SLICE = 16 * KiB;
const LOGS = [UPDATER_LOG, OLDER_LOG];

/** What adb would let a station do with a handset on one connection, and no more. */
export class PracticeSession implements Session, StagingDir {
  readonly mode: Mode;
  readonly data = new PracticeDataPartition((signal) => this.#reach(signal));
  readonly #handset: MemoryHandset;
  readonly #attachment: Attachment;

  constructor(handset: MemoryHandset, attachment: Attachment, mode: Mode) {
    this.mode = mode;
    this.#handset = handset;
    this.#attachment = attachment;
  }

  async read(signal: AbortSignal): Promise<PhoneInfo> {
    const handset = await this.#reach(signal);
    const { mode } = this;
    const bytes = mode === 'booted' && handset.storage.system.get(CHANNEL_INI);
    const { product, battery, machineId, skipsVerification, halium } = handset.traits;
    const otherSystem = mode === 'booted' && handset.os !== 'ubuntu';
    const visible = handset.cacheMounted && !otherSystem;
    return {
      mode,
      product,
      hardwareSerial: handset.traits.serial,
      otherSystem,
      cacheId: visible ? (handset.storage.cache.get(CACHE_ID_FILE)?.toString() ?? null) : undefined,
      installed: bytes
        ? { ...installedFrom(readConfiguration([{ name: 'channel.ini', bytes }])), machineId }
        : {},
      sdk: ANDROID_SDK[halium],
      battery,
      clock: handset.clock,
      skipsVerification: mode === 'recovery' && skipsVerification,
      upgrader: upgraderOf(handset, visible),
      stagingDir: this,
    };
  }

  probe(signal: AbortSignal): Promise<PhoneInfo> {
    return this.read(signal);
  }

  async rootKeyring(signal: AbortSignal): Promise<Buffer> {
    return (await this.#reach(signal)).rootKeyring;
  }

  async run(words: readonly string[], signal: AbortSignal): Promise<Ran> {
    return runOn(await this.#reach(signal), words);
  }

  async reboot(into: Mode | 'bootloader', signal: AbortSignal): Promise<void> {
    const handset = await this.#reach(signal);
    if (!handset.traits.ignoresReboot) void handset.restart(into);
  }

  hostKey(): Promise<string> {
    return Promise.resolve('UHJhY3RpY2UgYmVuY2g= practice@bench');
  }

  async powerOff(signal: AbortSignal): Promise<void> {
    const handset = await this.#reach(signal);
    if (!handset.traits.ignoresPowerOff) await handset.switchOff();
  }

  async inspect(signal: AbortSignal): Promise<StagingDirInfo> {
    const handset = await this.#reach(signal);
    const { traits, storage, cacheMounted } = handset;
    const names = cacheMounted ? [...storage.inbox.keys()] : [];
    return {
      folder: '/cache/recovery',
      ...conditionOf(handset),
      freeBytes: handset.cacheFreeBytes,
      systemBytes:
        this.mode === 'booted' || traits.systemPlace === 'partition' ? handset.systemCapacity : undefined,
      files: new Map(names.map((name) => [name, storage.inbox.get(name)?.length ?? 0])),
      cacheId: cacheMounted ? storage.cache.get(CACHE_ID_FILE)?.toString() : undefined,
    };
  }

  async mount(signal: AbortSignal): Promise<string> {
    const handset = await this.#reach(signal);
    if (handset.traits.recoveryCache === 'unmounted' && !handset.isAtWork) handset.cacheMounted = true;
    return '';
  }

  async prepare(cacheId: string, signal: AbortSignal): Promise<StagingDirInfo> {
    await this.mount(signal);
    const { cache } = this.#handset.storage;
    if (conditionOf(this.#handset).condition === 'usable' && !cache.has(CACHE_ID_FILE))
      cache.set(CACHE_ID_FILE, Buffer.from(cacheId));
    return this.inspect(signal);
  }

  async clear(names: readonly string[], signal: AbortSignal): Promise<Cleared> {
    const handset = await this.#reach(signal);
    const { inbox } = handset.storage;
    if (handset.isAtWork) return 'at-work';
    if (!handset.cacheMounted) return 'absent';
    const waits = inbox.has(COMMAND_FILE);
    if (conditionOf(handset).condition === 'usable')
      for (const name of [COMMAND_FILE, ...names]) inbox.delete(name);
    else if (waits)
      throw new SlipwayError(
        'cache-unusable',
        msg('An earlier {commandFile} waits, and adb may not remove it.', { commandFile: COMMAND_FILE }),
        { remedy: remedyFor('cache-unusable', 'oldCommandFile') },
      );
    return waits ? 'removed' : 'absent';
  }

  async list(signal: AbortSignal): Promise<StagingDirInfo['files']> {
    return (await this.inspect(signal)).files;
  }

  async push({ name, chunks, onProgress }: Upload, signal: AbortSignal): Promise<undefined> {
    const handset = await this.#reach(signal);
    const { msPerKiB } = handset.surroundings.pace;
    const parts: Buffer[] = [];
    let size = 0;
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += SLICE) {
        const slice = chunk.subarray(at, at + SLICE);
        if (msPerKiB > 0) await sleep((slice.length / KiB) * msPerKiB, signal);
        await this.#reach(signal);
        onProgress?.((size += slice.length));
      }
      if (size > handset.cacheFreeBytes)
        throw new SlipwayError('no-space', msg('The phone could not store {name}.', { name }));
      parts.push(chunk);
    }
    handset.storage.inbox.set(name, Buffer.concat(parts));
  }

  async readBack(files: readonly Pick<Upload, 'name'>[], signal: AbortSignal): Promise<ReadBack> {
    const digests = new Map<string, string>();
    for (const { name } of files) {
      const bytes = (await this.#reach(signal)).storage.inbox.get(name);
      if (bytes) digests.set(name, createHash('md5').update(bytes).digest('hex'));
    }
    return digests;
  }

  async commit(signal: AbortSignal): Promise<{ oldLogStays: boolean }> {
    const { storage, traits } = await this.#reach(signal);
    const bytes = storage.inbox.get(DRAFT_COMMAND);
    if (!bytes)
      throw new SlipwayError(
        'cache-unusable',
        msg("{draftCommand} is not in the phone's cache.", { draftCommand: DRAFT_COMMAND }),
      );
    if (this.mode === 'recovery' || traits.logsRemovable) for (const log of LOGS) storage.cache.delete(log);
    storage.inbox.delete(DRAFT_COMMAND);
    storage.inbox.set(COMMAND_FILE, bytes);
    return { oldLogStays: LOGS.some((log) => storage.cache.has(log)) };
  }

  /** Takes a turn of the event loop, as any real request does. */
  async #reach(signal: AbortSignal): Promise<MemoryHandset> {
    await setImmediate();
    signal.throwIfAborted();
    const handset = this.#handset;
    const { serial, connection } = this.#attachment;
    if (!handset.attachments.some((listed) => listed.connection === connection))
      throw unreachable(serial, undefined);
    if (this.mode === 'booted' && handset.traits.locked)
      throw new SlipwayError(
        'screen-locked',
        msg('{serial} refuses adb, as it does while its screen is locked.', { serial }),
      );
    return handset;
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

function upgraderOf(
  { traits, power, program, storage, systemMounted, runsTask }: MemoryHandset,
  visible: boolean,
): UpgraderState {
  const processes = {
    installed: power === 'recovery' && traits.ubuntuRecovery,
    running: program === 'system-image-upgrader' && !runsTask,
    ...(runsTask && { dataTask: true }),
    migrating: program === 'lvm-migrate',
    visible,
  };
  if (!visible) return { ...processes, draft: false, log: '' };
  const lines = (name: string): string | undefined => {
    const text = storage.inbox.get(name)?.toString();
    return text && (text.match(/^(format|update) .*/gm)?.join('\n') ?? '');
  };
  const applying = lines(APPLYING_FILE);
  const [main = '', second = ''] = LOGS.map((log) => storage.cache.get(log)?.toString());
  return {
    ...processes,
    pending: lines(COMMAND_FILE),
    draft: storage.inbox.has(DRAFT_COMMAND),
    applying,
    log: joinLogs(main, second, applying !== undefined),
    systemUsedBytes: systemMounted ? storage.system.bytes : undefined,
  };
}
