import { posix } from 'node:path';
import { COMMAND_FILE, type Mode, type UpgraderState } from '../phone.ts';
import { quote, type Sections } from './script.ts';

const LOG_TAIL_BYTES = 65_536;

// The name is never spelt whole: this script is in its own shell's command line, and would find itself.
const NAME = '"system-image-upgrade"r';
export const UPGRADER_RUNS = `[ -n "$(grep -l 'system-image-upgrade[r]' /proc/[0-9]*/cmdline)" ]`;

/** Shell words for the logs that may lie beside an inbox, the newer name first. */
export function logsBeside(folder: string): string {
  const cache = quote(posix.dirname(folder));
  return `${cache}/ubuntu_updater.log ${cache}/${NAME}.log`;
}

/** The process is looked for before and after the files, so that a run which starts or ends meanwhile counts. */
export function askUpgrader(mode: Mode, folder: string): string[] {
  const command = quote(`${folder}/${COMMAND_FILE}`);
  const running = mode === 'recovery' ? [`${UPGRADER_RUNS} && section running`] : [];
  return [
    ...(mode === 'recovery' ? [`[ -e /system/bin/${NAME} -o -e /sbin/${NAME} ] && section installed`] : []),
    ...running,
    `[ -e ${command} ] && section pending`,
    `[ -e ${command}.applying ] && { section applying; grep -e '^format ' -e '^update ' ${command}.applying; }`,
    `for log in ${logsBeside(folder)}; do [ -f "$log" ] || continue`,
    `section skipped; grep 'Skipping missing file' <"$log" | head -n 8`,
    `section log; tail -c ${LOG_TAIL_BYTES} <"$log"; break; done`,
    ...running,
  ];
}

export function readUpgrader(answer: Sections): UpgraderState {
  const tail = answer.text('log');
  const scrolledAway = answer
    .text('skipped')
    .split('\n')
    .filter((line) => !tail.includes(line));
  return {
    installed: answer.has('installed'),
    running: answer.has('running'),
    pending: answer.has('pending'),
    applying: answer.has('applying') ? answer.text('applying') : undefined,
    log: [...scrolledAway, tail].join('\n'),
  };
}
