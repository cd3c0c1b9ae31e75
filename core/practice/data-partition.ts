import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { collect } from '../async/collect.ts';
import { sleep } from '../async/wait.ts';
import { SlipwayError } from '../errors.ts';
import { KiB } from '../limits.ts';
import type {
  DataDevice,
  DataEntry,
  DataInfo,
  DataPartition,
  DataStat,
  DataTask,
  Ownership,
  Packed,
  PackRequest,
  TaskState,
} from '../phone/data-partition.ts';
import { type DataRequest, dataRefusal } from '../phone/data-refusal.ts';
import type { Upload } from '../phone/session.ts';
import { msg } from '../text/message.ts';
import { packFiles, startTask } from './data-tasks.ts';
import type { MemoryHandset } from './memory-handset.ts';
import type { MemoryPartition } from './storage.ts';

type Reach = (signal: AbortSignal) => Promise<MemoryHandset>;

const SLICE = 16 * KiB;

/** What adb would let a station do with a handset's data partition on one connection. */
export class PracticeDataPartition implements DataPartition {
  readonly #reach: Reach;

  /** `reach` throws once the connection is gone. */
  constructor(reach: Reach) {
    this.#reach = reach;
  }

  async inspect(signal: AbortSignal): Promise<DataInfo> {
    const { power, data, storage } = await this.#reach(signal);
    if (power !== 'booted' && !data.mounted) return { mounted: false, detail: '' };
    return { mounted: true, detail: '', freeBytes: data.freeBytes, usedBytes: storage.data.bytes };
  }

  async mount(signal: AbortSignal): Promise<DataInfo> {
    const handset = await this.#reach(signal);
    const mayMount = handset.power === 'recovery' && !handset.isAtWork;
    if (mayMount && !handset.data.mount()) return { mounted: false, detail: 'Invalid argument' };
    return this.inspect(signal);
  }

  async unmount(signal: AbortSignal): Promise<void> {
    (await this.#reach(signal)).data.unmount();
  }

  async device(signal: AbortSignal): Promise<DataDevice> {
    const { traits, storage } = await this.#reach(signal);
    return {
      path: '/dev/block/by-name/userdata',
      type: 'ext4',
      bytes: traits.dataBytes,
      canFormat: traits.formatsData,
      canOverwrite: true,
      blank: !storage.device.hasFileSystem,
    };
  }

  async list(folder: string, signal: AbortSignal): Promise<DataEntry[]> {
    const files = await this.#files('list a folder', signal);
    return files.namesIn(folder).map((name) => ({
      name,
      kind: files.stat(posix.join(folder, name))?.kind ?? 'other',
    }));
  }

  async stat(path: string, signal: AbortSignal): Promise<DataStat | undefined> {
    return (await this.#files('look at a file', signal)).stat(path);
  }

  async bytesIn(paths: readonly string[], signal: AbortSignal): Promise<number> {
    const files = await this.#files('measure files', signal);
    const inside = paths.flatMap((path) => files.walk(path));
    return inside.reduce((sum, path) => sum + (files.get(path)?.length ?? 0), 0);
  }

  async read(path: string, maxBytes: number, signal: AbortSignal): Promise<Buffer | undefined> {
    const contents = (await this.#files('read a file', signal)).get(path);
    return contents && collect(this.#carry([contents], signal), maxBytes, msg('A file of the data'));
  }

  async pack(
    request: PackRequest,
    consume: (archive: AsyncIterable<Buffer>) => Promise<void>,
    signal: AbortSignal,
  ): Promise<Packed> {
    await this.#files('pack files', signal);
    const { archive, complaints } = await packFiles(await this.#reach(signal), request);
    await consume(this.#carry([archive], signal));
    const md5 = createHash('md5').update(archive).digest('hex');
    return { status: complaints ? 1 : 0, excluded: true, complaints, md5 };
  }

  async makeFolder(path: string, ownership: Ownership, signal: AbortSignal): Promise<void> {
    const files = await this.#filesToChange('make a folder', signal, path);
    if (files.has(path)) throw dataRefusal('make a folder', 'File exists');
    files.attributes.set(path, { ...ownership, kind: 'folder' });
  }

  async write(
    { name, chunks, onProgress }: Upload,
    ownership: Ownership,
    signal: AbortSignal,
  ): Promise<void> {
    const what = 'store a file';
    const files = await this.#filesToChange(what, signal, name);
    const { freeBytes } = (await this.#reach(signal)).data;
    const parts: Buffer[] = [];
    let size = 0;
    for await (const slice of this.#carry(chunks, signal)) {
      parts.push(Buffer.from(slice));
      onProgress?.((size += slice.length));
      if (size > freeBytes) throw dataRefusal(what, 'No space left on device');
    }
    if (files.stat(name)?.kind === 'folder') throw dataRefusal(what, 'Is a directory');
    files.set(name, Buffer.concat(parts));
    files.attributes.set(name, { ...ownership, kind: 'file' });
  }

  async remove(paths: readonly string[], signal: AbortSignal): Promise<void> {
    await this.#filesToChange('delete files', signal);
    (await this.#reach(signal)).data.delete(paths);
  }

  async empty(folder: string, spared: readonly string[], signal: AbortSignal): Promise<void> {
    const names = (await this.#files('delete files', signal)).namesIn(folder);
    const paths = names.filter((name) => !spared.includes(name)).map((name) => posix.join(folder, name));
    await this.remove(paths, signal);
  }

  async start(task: DataTask, signal: AbortSignal): Promise<void> {
    const handset = await this.#reach(signal);
    if (handset.isAtWork)
      throw new SlipwayError(
        'busy',
        msg('{serial} is still at work on its data partition.', { serial: handset.serial }),
      );
    startTask(handset, task);
  }

  async task(signal: AbortSignal): Promise<TaskState | undefined> {
    return (await this.#reach(signal)).task;
  }

  async #files(what: DataRequest, signal: AbortSignal): Promise<MemoryPartition> {
    if (!(await this.inspect(signal)).mounted) throw dataRefusal(what, msg('it is not mounted'));
    return (await this.#reach(signal)).files;
  }

  /** `path` is about to be made, and needs its folder. */
  async #filesToChange(what: DataRequest, signal: AbortSignal, path?: string): Promise<MemoryPartition> {
    const files = await this.#files(what, signal);
    if ((await this.#reach(signal)).power === 'booted') throw dataRefusal(what, 'Permission denied');
    if (path?.includes('/') && files.stat(posix.dirname(path))?.kind !== 'folder')
      throw dataRefusal(what, 'No such file or directory');
    return files;
  }

  /** At the speed of the cable, for as long as it is plugged in. */
  async *#carry(chunks: Upload['chunks'], signal: AbortSignal): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += SLICE) {
        const slice = chunk.subarray(at, at + SLICE);
        const { msPerKiB } = (await this.#reach(signal)).surroundings.pace;
        if (msPerKiB > 0) await sleep((slice.length / KiB) * msPerKiB, signal);
        yield slice;
      }
    }
  }
}
