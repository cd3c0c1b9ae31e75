import { posix } from 'node:path';
import { CACHE_ID_FILE, COMMAND_FILE, DRAFT_COMMAND, joinLogs, type Mode, type Probe } from '../session.ts';
import { isOnPartition, parseDf } from './filesystem.ts';
import { quote, type Sections } from './script.ts';

const LOG_TAIL_BYTES = 65_536;

/** In recovery's memory: the files of the last task that a station started on the data partition. */
export const TASK_FOLDER = '/tmp/slipway-task';
export const TASK_IS_RUNNING = `[ -s ${TASK_FOLDER}/type -a ! -e ${TASK_FOLDER}/status ]`;

// The name is never spelt whole: this script is in its own shell's command line, and would find itself.
const NAME = '"system-image-upgrade"r';
/** What the upgrader starts while its log is silent. */
const WORKERS = 'tar|xz|xzcat|gpg|gpgv|dd|simg2img|mke2fs|mkfs*|make_ext4fs|e2fsck|resize2fs';

/**
 * Defines `at_work`, which sets `$work` to `running`, `migrating`, `task` or nothing. No one probe serves every
 * recovery: toybox 0.7's grep sees only the first word of a command line, and `comm` may name the shell.
 */
export function defineAtWork(mode: Mode, folder: string): string {
  if (mode === 'booted') return 'at_work() { work=; false; }';
  return [
    'at_work() { work=; for process in /proc/[0-9]*; do comm=; read -r comm <$process/comm; case $comm in',
    '(system-image-up*) work=running;; (lvm-migrate) work=migrating;;',
    `(${WORKERS}) [ -e ${quote(`${folder}/${COMMAND_FILE}.applying`)} ] && work=running;; esac; done`,
    `[ -z "$work" ] && grep -q 'system-image-upgrade[r]' /proc/[0-9]*/cmdline && work=running`,
    `${TASK_IS_RUNNING} && work=task; [ -n "$work" ]; }`,
  ].join('\n');
}

/** Shell words for the logs that may lie beside the staging folder. Halium 7.1 writes both. */
export function logsBeside(folder: string): [main: string, second: string] {
  const cache = quote(posix.dirname(folder));
  return [`${cache}/ubuntu_updater.log`, `${cache}/${NAME}.log`];
}

export function cacheIdPath(folder: string): string {
  return quote(posix.join(folder, '..', CACHE_ID_FILE));
}

/** The process is looked for before and after the files, so that a run which starts or ends meanwhile counts. */
export function askUpgrader(mode: Mode, folder: string): string[] {
  const [main, second] = logsBeside(folder);
  const lookForWork = 'at_work && section $work';
  return [
    defineAtWork(mode, folder),
    `folder=${quote(folder)}; cache=${quote(posix.dirname(folder))}; command="$folder/${COMMAND_FILE}"`,
    // As recovery reads it, and with no line that holds a password.
    'lines() { while read -r verb rest; do case $verb in (format|update) echo "$verb $rest";; esac; done <"$1"; }',
    ...(mode === 'recovery' ? [`[ -e /system/bin/${NAME} -o -e /sbin/${NAME} ] && section installed`] : []),
    lookForWork,
    '[ -x "$folder" -o ! -e "$folder" ] && cd "$cache" && { section path; pwd -P; }',
    ...(mode === 'recovery'
      ? ['section mounts; while read -r line; do echo "$line"; done </proc/mounts']
      : []),
    `[ -e ${cacheIdPath(folder)} ] && { section id; id=; read -r id <${cacheIdPath(folder)}; echo "$id"; }`,
    `[ -e "$folder/${DRAFT_COMMAND}" ] && section draft`,
    '[ -e "$command" ] && { section pending; lines "$command"; }',
    '[ -e "$command.applying" ] && { section applying; lines "$command.applying"; }',
    `[ -f ${main} ] && { section log; tail -c ${LOG_TAIL_BYTES} <${main}`,
    `section steps; grep -e '^Formatting' -e '^Applying update' -e 'Skipping missing file' -e '^xzcat:' <${main}; }`,
    `[ -f ${second} ] && { section second; tail -c ${LOG_TAIL_BYTES} <${second}; }`,
    '[ -n "$work" -a -d "$cache/system/usr" ] && { section system; df -k "$cache/system"; }',
    `[ -n "$work" ] || { ${lookForWork}; }`,
  ];
}

export function readUpgrader(answer: Sections): Pick<Probe, 'upgrader' | 'cacheId'> {
  const lines = (name: string): string | undefined => (answer.has(name) ? answer.text(name) : undefined);
  const system = parseDf(answer.text('system'));
  const path = answer.value('path');
  const visible = path !== undefined && (!answer.has('mounts') || isOnPartition(path, answer.text('mounts')));
  return {
    cacheId: visible && !answer.has('id') ? null : asCacheId(answer.value('id')),
    upgrader: {
      installed: answer.has('installed'),
      running: answer.has('running'),
      migrating: answer.has('migrating'),
      ...(answer.has('task') && { dataTask: true }),
      visible,
      pending: lines('pending'),
      draft: answer.has('draft'),
      applying: lines('applying'),
      log: logOf(answer),
      systemUsedBytes: system && system.totalBytes - system.freeBytes,
    },
  };
}

export function asCacheId(text = ''): string | undefined {
  return /^[0-9a-f]{16}$/.test(text) ? text : undefined;
}

function logOf(answer: Sections): string {
  const tail = answer.text('log');
  const scrolledAway = answer
    .text('steps')
    .split('\n')
    .filter((line) => !tail.includes(line));
  return joinLogs([...scrolledAway, tail].join('\n'), answer.text('second'), answer.has('applying'));
}
