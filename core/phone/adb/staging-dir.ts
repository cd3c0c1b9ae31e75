import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import { digestStream } from '../../cache/digests.ts';
import { remedyFor, SlipwayError } from '../../errors.ts';
import { MiB } from '../../limits.ts';
import { totalSize } from '../../repository/image-index.ts';
import { msg } from '../../text/message.ts';
import {
  type Cleared,
  COMMAND_FILE,
  DRAFT_COMMAND,
  type Mode,
  type ReadBack,
  type StagingDir,
  type StagingDirInfo,
  type Upload,
} from '../session.ts';
import { type DigestAlgorithm, digestDuringPush } from './digest-during-push.ts';
import { ext4Capacity, isVolatile, mountHolding, parseDf } from './filesystem.ts';
import { ANSWER_MS, type Link } from './link.ts';
import { push } from './push.ts';
import { quote, quoteInGroups, Script, type Sections } from './script.ts';
import { asCacheId, cacheIdPath, defineAtWork, logsBeside } from './upgrader-probe.ts';

export interface StagingDirPlace {
  readonly mode: Mode;
  readonly folder: string;
  /** The fastest digest that the phone has a program for. */
  readonly digest?: DigestAlgorithm;
}

/** Written and removed while the folder is listed. */
const PROBE = '.probe';
const FLUSH_MS = 300_000;
/** Slower than any phone hashes, in bytes a millisecond. */
const SLOWEST_READ = 1000;
const SECTOR = 512;

const IS_WRITABLE = '[ -w "$folder" ] || [ ! -e "$folder" -a -w "$cache" ] && section writable';
/** A dynamic partition is under `mapper`, and a system that is a file on /data uses no partition. */
const ASK_SYSTEM_PARTITION =
  'section sectors; [ -e /data/ubuntu.img -o -e /data/system.img -o -e /data/rootfs.img ] || ' +
  'for by in /dev/block/by-name /dev/block/bootdevice/by-name /dev/block/mapper; do [ -d $by ] || continue; ' +
  'at=$(readlink -f $by/system$(getprop ro.boot.slot_suffix)) && cat /sys/class/block/${at##*/}/size && break; done';

export class AdbStagingDir implements StagingDir {
  readonly #link: Link;
  readonly #place: StagingDirPlace;
  readonly #stallMs: number;

  constructor(link: Link, place: StagingDirPlace, stallMs: number) {
    this.#link = link;
    this.#place = place;
    this.#stallMs = stallMs;
  }

  async inspect(signal: AbortSignal): Promise<StagingDirInfo> {
    return (await this.#inspect([IS_WRITABLE], signal)).info;
  }

  async list(signal: AbortSignal): Promise<Map<string, number>> {
    const { folder } = this.#place;
    const entries = await this.#link.sync(`list ${folder}`, (sync) => sync.readdir(folder), signal);
    const files = entries.filter((entry) => !entry.isDirectory() && entry.name !== PROBE);
    return new Map(files.map(({ name, size }) => [name, size]));
  }

  async mount(signal: AbortSignal): Promise<string> {
    const { mode, folder } = this.#place;
    const { info, realPath } = await this.#inspect([IS_WRITABLE], signal);
    // Never `mount -a`, nor a second mount: either can cover a large cache with a tiny one.
    if (info.condition !== 'unmounted' || mode === 'booted') return '';
    const partition = realPath.startsWith('/data/') ? '/data' : '/cache';
    const script = new Script(
      defineAtWork(mode, folder),
      `section error; at_work || mount ${partition} 2>&1`,
    );
    return (await this.#link.run(script, signal)).value('error') ?? '';
  }

  async prepare(cacheId: string, signal: AbortSignal): Promise<StagingDirInfo> {
    const id = cacheIdPath(this.#place.folder);
    const lines = [
      `(mkdir -p "$folder" && echo probe >"$folder/${PROBE}") 2>&1 && section writable; rm -f "$folder/${PROBE}"`,
      `section id; [ -s ${id} ] || (umask 022; echo ${quote(cacheId)} >${id}); id=; read -r id <${id}; echo "$id"`,
    ];
    const { info } = await this.#inspect(lines, signal);
    if (info.condition !== 'unmounted' || this.#place.mode === 'booted') return info;
    const detail = await this.mount(signal);
    const { info: after } = await this.#inspect(lines, signal);
    return after.condition === 'unmounted' ? { ...after, detail } : after;
  }

  async clear(names: readonly string[], signal: AbortSignal): Promise<Cleared> {
    const { mode, folder } = this.#place;
    let cleared: Cleared = 'absent';
    for (const group of quoteInGroups([COMMAND_FILE, ...names].map((name) => `./${name}`))) {
      // Recovery may start at any moment. Only one of its rename and this removal can succeed.
      const script = new Script(
        defineAtWork(mode, folder),
        `if cd ${quote(folder)}; then at_work || { rm ${COMMAND_FILE} </dev/null && sync && section removed; }`,
        `if at_work; then section working; else rm -f ${group}; [ -e ${COMMAND_FILE} ] && section kept; fi; fi`,
      );
      const answer = await this.#link.run(script, signal, FLUSH_MS);
      if (answer.has('working')) return 'at-work';
      if (answer.has('removed')) cleared = 'removed';
      if (answer.has('kept')) {
        throw new SlipwayError(
          'cache-unusable',
          msg(
            'An earlier job left {folder}/{commandFile} on the phone, and adb may not delete it. It will run the next time recovery starts.',
            { folder, commandFile: COMMAND_FILE },
          ),
          {
            remedy: remedyFor('cache-unusable', 'oldCommandFile'),
          },
        );
      }
    }
    return cleared;
  }

  async push(upload: Upload, signal: AbortSignal): Promise<string | undefined> {
    const { folder, digest: algorithm } = this.#place;
    const path = `${folder}/${upload.name}`;
    const pushTo = async (target: string): Promise<undefined> => {
      await push(this.#link, target, upload, this.#stallMs, signal);
    };
    if (upload.size <= MiB) return pushTo(path);

    // adbd removes the path of a broken push when it notices, which after a stall can be long after
    // the file was pushed again. So a long push never writes to the name that recovery will read.
    const draft = `${path}.${randomBytes(3).toString('hex')}.part`;
    const timeoutMs = readingMs([upload]);
    const digest = algorithm
      ? await digestDuringPush(this.#link, { path: draft, algorithm, timeoutMs }, () => pushTo(draft), signal)
      : await pushTo(draft);
    await this.#change(`mv -f ${quote(draft)} ${quote(path)}`, signal);
    return digest;
  }

  async readBack(files: readonly Pick<Upload, 'name' | 'size'>[], signal: AbortSignal): Promise<ReadBack> {
    const { folder, digest } = this.#place;
    const timeoutMs = readingMs(files);
    const digests = new Map<string, string>();
    if (!digest) {
      const present = await this.list(signal);
      for (const { name } of files.filter(({ name }) => present.has(name))) {
        const pulled = await this.#link.sync(
          `pull ${folder}/${name}`,
          (sync) => digestStream(sync.pull(`${folder}/${name}`)),
          signal,
          timeoutMs,
        );
        digests.set(name, pulled.md5);
      }
      return digests;
    }
    for (const group of quoteInGroups(files.map(({ name }) => `./${name}`))) {
      const answer = await this.#link.run(
        new Script(`section sums; cd ${quote(folder)} && ${digest}sum ${group}`),
        signal,
        timeoutMs,
      );
      for (const [, hex = '', name = ''] of answer
        .text('sums')
        .matchAll(/^([0-9a-f]{32,64}) [ *]\.\/(.+)$/gm))
        digests.set(name, hex);
    }
    return digests;
  }

  async commit(signal: AbortSignal): Promise<{ oldLogStays: boolean }> {
    const { folder } = this.#place;
    const rename = `mv -f ${quote(`${folder}/${DRAFT_COMMAND}`)} ${quote(`${folder}/${COMMAND_FILE}`)}`;
    const removeLogs = `for log in ${logsBeside(folder).join(' ')}; do rm -f "$log"; [ -e "$log" ] && section stays; done`;
    const answer = await this.#change(`sync && ${rename} && sync`, signal, [removeLogs]);
    return { oldLogStays: answer.has('stays') };
  }

  async #change(command: string, signal: AbortSignal, before: readonly string[] = []): Promise<Sections> {
    const answer = await this.#link.run(
      new Script(...before, `section error; { ${command}; } 2>&1 && section done`),
      signal,
      FLUSH_MS,
    );
    if (!answer.has('done')) {
      throw new SlipwayError(
        'cache-unusable',
        msg('A file in {folder} could not be renamed: {answer}.', {
          folder: this.#place.folder,
          answer: answer.value('error') ?? msg('no reason given'),
        }),
      );
    }
    return answer;
  }

  /** `probe` is what tells whether the folder is writable. */
  async #inspect(
    probe: readonly string[],
    signal: AbortSignal,
  ): Promise<{ info: StagingDirInfo; realPath: string }> {
    const { mode, folder } = this.#place;
    const script = new Script(
      `folder=${quote(folder)}; cache=${quote(posix.dirname(folder))}`,
      'section path; (cd "$folder" || cd "$cache" && pwd -P) || readlink "$cache"',
      'section mounts; cat /proc/mounts',
      'section error',
      ...probe,
      'section cache; if [ -d "$folder" ]; then df -k "$folder"; else df -k "$cache"; fi',
      mode === 'booted' ? 'section system; df -k /' : ASK_SYSTEM_PARTITION,
    );
    const [answer, files] = await Promise.all([this.#link.run(script, signal), this.list(signal)]);
    const realPath = answer.value('path') ?? folder;
    const partitionBytes = (answer.number('sectors') ?? 0) * SECTOR;
    const info: StagingDirInfo = {
      folder,
      ...conditionOf(realPath, answer.text('mounts'), answer.has('writable'), answer.value('error') ?? ''),
      freeBytes: parseDf(answer.text('cache'))?.freeBytes,
      systemBytes: ext4Capacity(partitionBytes) || parseDf(answer.text('system'))?.totalBytes || undefined,
      files,
      cacheId: asCacheId(answer.value('id')),
    };
    return { info, realPath };
  }
}

function readingMs(files: readonly Pick<Upload, 'size'>[]): number {
  return ANSWER_MS + totalSize(files) / SLOWEST_READ;
}

function conditionOf(
  realPath: string,
  mounts: string,
  writable: boolean,
  error: string,
): Pick<StagingDirInfo, 'condition' | 'detail'> {
  const mount = mountHolding(realPath, mounts);
  if (!mount || mount.point === '/') return { condition: 'unmounted', detail: '' };
  if (isVolatile(mount)) return { condition: 'volatile', detail: mount.type };
  // A cache that is full cannot take the probe either, but clearing it may help.
  return writable || /no space/i.test(error)
    ? { condition: 'usable', detail: '' }
    : { condition: 'unwritable', detail: error };
}
