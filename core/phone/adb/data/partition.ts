import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import { hasCode, SlipwayError } from '../../../errors.ts';
import { KiB } from '../../../limits.ts';
import { msg } from '../../../text/message.ts';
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
} from '../../data-partition.ts';
import { entriesFor, FSTABS } from '../../fstab.ts';
import type { Mode, Upload } from '../../session.ts';
import { dataRefusal } from '../../data-refusal.ts';
import { isOnPartition, kindOfMode, parseDf, parseLs } from '../filesystem.ts';
import type { Link } from '../link.ts';
import { push } from '../push.ts';
import { quote, quoteInGroups, Script } from '../script.ts';
import { defineAtWork } from '../upgrader-probe.ts';
import { readDevice } from './device.ts';
import { pack } from './pack.ts';
import { DataShell, MANY_FILES_MS, pathWord } from './shell.ts';
import { readTask, startTask } from './tasks.ts';

/** Mounting replays the journal, and unmounting flushes. */
const MOUNT_MS = 300_000;
const DRAFT_PREFIX = '.slipway-part-';

export class AdbDataPartition implements DataPartition {
  readonly #link: Link;
  readonly #mode: Mode;
  readonly #shell: DataShell;
  readonly #stallMs: number;

  constructor(link: Link, mode: Mode, stallMs: number) {
    this.#link = link;
    this.#mode = mode;
    this.#shell = new DataShell(link, mode);
    this.#stallMs = stallMs;
  }

  inspect(signal: AbortSignal): Promise<DataInfo> {
    return this.#inspectAfter([], signal);
  }

  async mount(signal: AbortSignal): Promise<DataInfo> {
    const before = await this.inspect(signal);
    if (before.mounted || this.#mode === 'booted') return before;
    const fstab = await this.#link.run(new Script(`section fstab; cat ${FSTABS.join(' ')}`), signal);
    // `mount /data` reads only /etc/fstab, which Halium 7.1 lacks.
    const byDevice = entriesFor('/data', fstab.text('fstab')).map(
      ({ device, type }) => `mount -t ${quote(type)} ${quote(device)} /data`,
    );
    const attempts = ['at_work', 'mount /data', ...new Set(byDevice)].join(' || ');
    return this.#inspectAfter(
      [defineAtWork('recovery', '/cache/recovery'), `section error; { ${attempts}; } 2>&1`],
      signal,
    );
  }

  async unmount(signal: AbortSignal): Promise<void> {
    await this.#inspectAfter(['sync; umount /data'], signal);
  }

  device(signal: AbortSignal): Promise<DataDevice | undefined> {
    return readDevice(this.#link, signal);
  }

  async list(folder: string, signal: AbortSignal): Promise<DataEntry[]> {
    // adb's own listing gives exact names, but shows a folder that it cannot read as empty.
    const word = pathWord(folder);
    await this.#shell.run('list a folder', `[ ! -e ${word} ] || ls -a ${word} >/dev/null`, signal);
    const path = this.#shell.absolute(folder);
    const entries = await this.#link.sync('list a folder of the data', (sync) => sync.readdir(path), signal);
    return entries.map(({ name, mode }) => ({ name, kind: kindOfMode(mode) }));
  }

  async stat(path: string, signal: AbortSignal): Promise<DataStat | undefined> {
    // Old recoveries have no `stat`.
    const word = pathWord(path);
    const command = `if [ -e ${word} -o -L ${word} ]; then section found; ls -lnd ${word}; fi`;
    const answer = await this.#shell.run('look at a file', command, signal);
    if (!answer.has('found')) return undefined;
    const stat = parseLs(answer.text('found'));
    if (!stat) throw dataRefusal('look at a file', msg('its answer makes no sense'));
    return stat;
  }

  async bytesIn(paths: readonly string[], signal: AbortSignal): Promise<number> {
    let bytes = 0;
    for (const group of this.#groups(paths)) {
      const command = `section sizes; du -sk ${group} 2>/dev/null; true`;
      const answer = await this.#shell.run('measure files', command, signal, MANY_FILES_MS);
      for (const [blocks] of answer.text('sizes').matchAll(/^\d+(?=\s)/gm)) bytes += Number(blocks) * KiB;
    }
    return bytes;
  }

  read(path: string, maxBytes: number, signal: AbortSignal): Promise<Buffer | undefined> {
    return this.#link.pull('a file of the data', this.#shell.absolute(path), maxBytes, signal);
  }

  pack(
    request: PackRequest,
    consume: (archive: AsyncIterable<Buffer>) => Promise<void>,
    signal: AbortSignal,
  ): Promise<Packed> {
    return pack(this.#shell, request, consume, signal);
  }

  async makeFolder(path: string, ownership: Ownership, signal: AbortSignal): Promise<void> {
    const word = pathWord(path);
    const command = `[ ! -L ${word} ] && { [ -d ${word} ] || mkdir ${word}; } && ${own(word, ownership)} && sync`;
    await this.#shell.run('make a folder', command, signal, MOUNT_MS);
  }

  async write(upload: Upload, ownership: Ownership, signal: AbortSignal): Promise<void> {
    const what = 'store a file';
    const [target, folder] = [pathWord(upload.name), posix.dirname(upload.name).replace(/^\.$/, '')];
    // adbd removes the path of a broken push when it notices, which can be after the next try. So each has its own.
    const draft = `${DRAFT_PREFIX}${randomBytes(3).toString('hex')}`;
    await this.#shell.run(what, `rm -f ${DRAFT_PREFIX}* && cd ${pathWord(folder)}`, signal, MOUNT_MS);
    try {
      await push(this.#link, this.#shell.absolute(draft), upload, this.#stallMs, signal);
    } catch (error) {
      throw hasCode(error, 'no-space', 'cache-unusable') ? dataRefusal(what, error.message) : error;
    }
    // Given a folder, or a link to one, `mv` would put the file inside it.
    const command = `${own(draft, ownership)} && { [ ! -d ${target} ] || rm ${target}; } && sync && mv -f ${draft} ${target} && sync`;
    await this.#shell.run(what, command, signal, MANY_FILES_MS);
  }

  async remove(paths: readonly string[], signal: AbortSignal): Promise<void> {
    if (paths.includes(''))
      throw new SlipwayError('internal', msg('The data partition itself cannot be removed.'));
    for (const group of this.#groups(paths))
      await this.#shell.run('delete files', `rm -rf ${group} && sync`, signal, MANY_FILES_MS);
  }

  async empty(folder: string, spared: readonly string[], signal: AbortSignal): Promise<void> {
    const word = pathWord(folder);
    const isSpared = spared.map((name) => `[ "$name" = ${quote(name)} ] || `).join('');
    const removeEach = `for name in * .[!.]* ..?*; do ${isSpared}rm -rf "./$name"; done`;
    const command = `if [ -d ${word} -a ! -L ${word} ]; then cd ${word} && { ${removeEach} >/dev/null 2>&1; sync; }; fi`;
    await this.#shell.run('delete files', command, signal, MANY_FILES_MS);
  }

  start(task: DataTask, signal: AbortSignal): Promise<void> {
    return startTask(this.#link, task, this.#stallMs, signal);
  }

  task(signal: AbortSignal): Promise<TaskState | undefined> {
    return readTask(this.#link, signal);
  }

  #groups(paths: readonly string[]): string[] {
    return quoteInGroups(paths.map((path) => this.#shell.absolute(path)));
  }

  async #inspectAfter(lines: readonly string[], signal: AbortSignal): Promise<DataInfo> {
    const { root } = this.#shell;
    const script = new Script(...lines, 'section mounts; cat /proc/mounts', `section space; df -k ${root}`);
    const answer = await this.#link.run(script, signal, MOUNT_MS);
    if (!isOnPartition(root, answer.text('mounts')))
      return { mounted: false, detail: answer.value('error') ?? '' };
    const usage = parseDf(answer.text('space'));
    const usedBytes = usage && usage.totalBytes - usage.freeBytes;
    return { mounted: true, detail: '', freeBytes: usage?.freeBytes, usedBytes };
  }
}

/** The owner first, because a change of owner clears the set-id bits. */
function own(word: string, { mode, uid, gid }: Ownership): string {
  return `chown ${uid}:${gid} ${word} && chmod ${mode.toString(8)} ${word}`;
}
