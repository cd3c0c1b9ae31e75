import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { sleep } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { KiB, MiB } from '../limits.ts';
import { installedFrom, readConfiguration } from '../phone/installed.ts';
import {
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
import { CHANNEL_INI, type Handset } from './handset.ts';
import { APPLYING_FILE } from './upgrader.ts';

const SLICE = 16 * KiB;

/** What adb would let a station do with a handset, and no more. */
export class PracticePhone implements Phone, StagingDir {
  readonly serial: string;
  readonly #find: () => Handset | undefined;

  constructor(serial: string, find: () => Handset | undefined) {
    this.serial = serial;
    this.#find = find;
  }

  async identify(signal: AbortSignal): Promise<Identity> {
    const { handset, mode } = await this.#reach(signal);
    const bytes = mode === 'booted' && handset.storage.system.get(CHANNEL_INI);
    const installed = bytes ? installedFrom(readConfiguration([{ name: 'channel.ini', bytes }])) : {};
    return {
      mode,
      product: handset.model,
      installed,
      battery:
        handset.fault === 'low-battery'
          ? 5
          : 55 + ((createHash('md5').update(this.serial).digest()[0] ?? 0) % 45),
      clock: Math.floor(Date.now() / 1000),
      skipsVerification: false,
      upgrader: upgraderOf(handset, mode),
      inbox: this,
    };
  }

  async rootKeyring(_mode: Mode, signal: AbortSignal): Promise<Buffer> {
    return (await this.#reach(signal)).handset.surroundings.root;
  }

  async reboot(into: Mode, signal: AbortSignal): Promise<void> {
    const { handset } = await this.#reach(signal);
    if (handset.fault !== 'ignores-reboot') handset.restart(into);
  }

  async survey(_intent: 'prepare' | 'look', signal: AbortSignal): Promise<StagingDirInfo> {
    const { handset, mode } = await this.#reach(signal);
    const closed = mode === 'booted' && handset.fault === 'closed-cache';
    return {
      folder: '/cache/recovery',
      condition: closed ? 'unwritable' : 'usable',
      detail: closed ? 'Permission denied' : '',
      freeBytes: freeBytesOf(handset),
      files: new Map([...handset.storage.inbox].map(([name, bytes]) => [name, bytes.length])),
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
      if (size > freeBytesOf(handset))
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
    storage.log = '';
    storage.inbox.delete(draft);
    storage.inbox.set(COMMAND_FILE, bytes);
  }

  /** Takes a turn of the event loop, as any real request does. */
  async #reach(signal: AbortSignal): Promise<{ handset: Handset; mode: Mode; connection: string }> {
    await setImmediate();
    signal.throwIfAborted();
    const handset = this.#find();
    const attachment = handset?.attachment;
    const mode = modeOf(attachment);
    if (!handset || !attachment || !mode) throw unreachable(this.serial, attachment);
    return { handset, mode, connection: attachment.connection };
  }
}

function freeBytesOf({ fault, storage }: Handset): number {
  const size = fault === 'small-cache' ? 100 * KiB : 16 * MiB;
  return [...storage.inbox.values()].reduce((free, bytes) => free - bytes.length, size);
}

function upgraderOf({ fault, upgrading, storage }: Handset, mode: Mode): UpgraderState {
  return {
    installed: mode === 'recovery' && fault !== 'wrong-recovery',
    running: upgrading,
    pending: storage.inbox.has(COMMAND_FILE),
    applying: storage.inbox
      .get(APPLYING_FILE)
      ?.toString()
      .match(/^(format|update) .*/gm)
      ?.join('\n'),
    log: storage.log,
  };
}
