import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import { digestStream } from '../../cache/digests.ts';
import { SlipwayError } from '../../errors.ts';
import { MiB } from '../../limits.ts';
import { totalSize } from '../../repository/image-index.ts';
import {
  COMMAND_FILE,
  type StagingDir,
  type Mode,
  type ReadBack,
  type StagingDirInfo,
  type Upload,
} from '../phone.ts';
import { isVolatile, mountHolding, parseDf } from './filesystem.ts';
import { ANSWER_MS, type Link } from './link.ts';
import { push } from './push.ts';
import { quote, quoteInGroups, Script } from './script.ts';
import { logsBeside, UPGRADER_RUNS } from './upgrader-probe.ts';

export interface StagingDirPlace {
  readonly mode: Mode;
  readonly folder: string;
  /** The fastest digest that the phone has a program for. */
  readonly digest?: ReadBack['algorithm'];
}

const FLUSH_MS = 300_000;
/** Slower than any phone hashes, in bytes a millisecond. */
const SLOWEST_READ = 1000;
const SECTOR = 512;

export class AdbStagingDir implements StagingDir {
  readonly #link: Link;
  readonly #place: StagingDirPlace;
  readonly #stallMs: number;

  constructor(link: Link, place: StagingDirPlace, stallMs: number) {
    this.#link = link;
    this.#place = place;
    this.#stallMs = stallMs;
  }

  async survey(intent: 'prepare' | 'look', signal: AbortSignal): Promise<StagingDirInfo> {
    const { survey, realPath } = await this.#survey(intent, signal);
    if (survey.condition !== 'unmounted' || intent === 'look' || this.#place.mode === 'booted') return survey;

    // Never `mount -a`: it can cover a large cache with a tiny one.
    const partition = realPath.startsWith('/data/') ? '/data' : '/cache';
    const answer = await this.#link.run(new Script(`section error; mount ${partition} 2>&1`), signal);
    const after = (await this.#survey(intent, signal)).survey;
    return after.condition === 'unmounted' ? { ...after, detail: answer.value('error') ?? '' } : after;
  }

  async clear(names: readonly string[], signal: AbortSignal): Promise<boolean> {
    const { mode, folder } = this.#place;
    for (const group of quoteInGroups([COMMAND_FILE, ...names].map((name) => `./${name}`))) {
      const script = new Script(
        `if cd ${quote(folder)}; then rm -f ${COMMAND_FILE}`,
        `if ${mode === 'recovery' ? UPGRADER_RUNS : 'false'}; then section running; else rm -f ${group}; fi`,
        `[ -e ${COMMAND_FILE} ] && section kept; fi`,
      );
      const answer = await this.#link.run(script, signal, FLUSH_MS);
      if (answer.has('running')) return false;
      if (answer.has('kept')) {
        throw new SlipwayError(
          'cache-unusable',
          `An earlier ${COMMAND_FILE} waits in ${folder}, and adb may not remove it. Recovery would obey it.`,
          {
            remedy: `On the phone, run: sudo rm ${folder}/${COMMAND_FILE}`,
          },
        );
      }
    }
    return true;
  }

  async push(upload: Upload, signal: AbortSignal): Promise<void> {
    const path = `${this.#place.folder}/${upload.name}`;
    if (upload.size <= MiB) return push(this.#link, path, upload, this.#stallMs, signal);

    // adbd removes the path of a broken push when it notices, which after a stall can be long after
    // the file was pushed again. So a long push never writes to the name that recovery will read.
    const draft = `${path}.${randomBytes(3).toString('hex')}.part`;
    await push(this.#link, draft, upload, this.#stallMs, signal);
    await this.#change(`mv -f ${quote(draft)} ${quote(path)}`, signal);
  }

  async readBack(files: readonly Pick<Upload, 'name' | 'size'>[], signal: AbortSignal): Promise<ReadBack> {
    const { folder, digest } = this.#place;
    const timeoutMs = ANSWER_MS + totalSize(files) / SLOWEST_READ;
    const digests = new Map<string, string>();
    if (!digest) {
      const present = await this.#list(signal);
      for (const { name } of files.filter(({ name }) => present.has(name))) {
        const pulled = await this.#link.sync(
          (sync) => digestStream(sync.pull(`${folder}/${name}`)),
          signal,
          timeoutMs,
        );
        digests.set(name, pulled.md5);
      }
      return { algorithm: 'md5', digests };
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
    return { algorithm: digest, digests };
  }

  commit(draft: string, signal: AbortSignal): Promise<void> {
    const { folder } = this.#place;
    const rename = `mv -f ${quote(`${folder}/${draft}`)} ${quote(`${folder}/${COMMAND_FILE}`)}`;
    return this.#change(`rm -f ${logsBeside(folder)} 2>/dev/null; sync && ${rename} && sync`, signal);
  }

  async #change(command: string, signal: AbortSignal): Promise<void> {
    const answer = await this.#link.run(
      new Script(`section error; { ${command}; } 2>&1 && section done`),
      signal,
      FLUSH_MS,
    );
    if (!answer.has('done')) {
      throw new SlipwayError(
        'cache-unusable',
        `A file in ${this.#place.folder} could not be renamed: ${answer.value('error') ?? 'no reason given'}.`,
      );
    }
  }

  async #survey(
    intent: 'prepare' | 'look',
    signal: AbortSignal,
  ): Promise<{ survey: StagingDirInfo; realPath: string }> {
    const { mode, folder } = this.#place;
    const script = new Script(
      `inbox=${quote(folder)}; cache=${quote(posix.dirname(folder))}`,
      'section path; (cd "$inbox" || cd "$cache" && pwd -P) || readlink "$cache"',
      'section mounts; cat /proc/mounts',
      'section error',
      intent === 'prepare'
        ? '(mkdir -p "$inbox" && echo probe >"$inbox/.probe") 2>&1 && section writable; rm -f "$inbox/.probe"'
        : '[ -w "$inbox" ] || [ ! -e "$inbox" -a -w "$cache" ] && section writable',
      'section cache; if [ -d "$inbox" ]; then df -k "$inbox"; else df -k "$cache"; fi',
      mode === 'booted'
        ? 'section system; df -k /'
        : 'section sectors; for by in /dev/block/by-name /dev/block/bootdevice/by-name; do [ -d $by ] || continue; ' +
            'at=$(readlink -f $by/system$(getprop ro.boot.slot_suffix)) && cat /sys/class/block/${at##*/}/size && break; done',
    );
    const [answer, files] = await Promise.all([this.#link.run(script, signal), this.#list(signal)]);
    const realPath = answer.value('path') ?? folder;
    const sectors = answer.number('sectors');
    const survey: StagingDirInfo = {
      folder,
      ...conditionOf(realPath, answer.text('mounts'), answer.has('writable'), answer.value('error') ?? ''),
      freeBytes: parseDf(answer.text('cache'))?.freeBytes,
      systemBytes: sectors ? sectors * SECTOR : parseDf(answer.text('system'))?.totalBytes || undefined,
      files,
    };
    return { survey, realPath };
  }

  async #list(signal: AbortSignal): Promise<Map<string, number>> {
    const entries = await this.#link.sync((sync) => sync.readdir(this.#place.folder), signal);
    return new Map(entries.filter((entry) => !entry.isDirectory()).map(({ name, size }) => [name, size]));
  }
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
