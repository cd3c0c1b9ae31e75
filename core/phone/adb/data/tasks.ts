import { SlipwayError } from '../../../errors.ts';
import { msg } from '../../../text/message.ts';
import type { DataTask, TaskState } from '../../data-partition.ts';
import { dataRefusal } from '../../data-refusal.ts';
import type { Link } from '../link.ts';
import { push } from '../push.ts';
import { Script } from '../script.ts';
import { TASK_FOLDER, TASK_IS_RUNNING } from '../upgrader-probe.ts';
import { eraseScript, PIECE_BYTES } from './erase-script.ts';
import { pathWord } from './shell.ts';

const TASK_TYPES: readonly DataTask['type'][] = ['upgrader', 'unpack', 'erase'];
const OUTPUT_BYTES = 16_384;
/** Not `ubuntu_command`, so that nothing takes it for a run that recovery began by itself. */
const COMMANDS = `${TASK_FOLDER}/commands`;
const PROGRESS = `${TASK_FOLDER}/progress`;
const RUN = `${TASK_FOLDER}/run`;

/** A plain command dies with the cable. So the task is a script in a session of its own, which reports into files. */
export async function startTask(
  link: Link,
  task: DataTask,
  stallMs: number,
  signal: AbortSignal,
): Promise<void> {
  const before = await link.run(
    new Script(
      `if ${TASK_IS_RUNNING}; then section busy; else rm -rf ${TASK_FOLDER}; mkdir -p ${TASK_FOLDER}; fi`,
    ),
    signal,
  );
  if (before.has('busy'))
    throw new SlipwayError(
      'busy',
      msg('{serial} is still at work on its data partition.', { serial: link.serial }),
    );

  const put = (path: string, text: string): Promise<void> => {
    const bytes = Buffer.from(text);
    return push(link, path, { name: path, size: bytes.length, chunks: [bytes] }, stallMs, signal);
  };
  if (task.type === 'upgrader') await put(COMMANDS, task.commands);
  const script = [
    `echo ${task.type} >${TASK_FOLDER}/type`,
    '(',
    ...linesOf(task),
    `) >${TASK_FOLDER}/output 2>&1`,
    `echo $? >${TASK_FOLDER}/ended; mv ${TASK_FOLDER}/ended ${TASK_FOLDER}/status\n`,
  ];
  await put(RUN, script.join('\n'));
  // `$0` is adb's own shell. Given `sh`, BusyBox's setsid would start its own, which has other programs.
  // This shell stays until the task has left its session, since adbd then hangs that session up.
  const answer = await link.run(
    new Script(
      `setsid "$0" ${RUN} </dev/null >/dev/null 2>&1 &`,
      `tries=100; until [ -s ${TASK_FOLDER}/type -o $tries = 0 ]; do tries=$((tries - 1)); sleep 0.05 || sleep 1; done`,
      `[ -s ${TASK_FOLDER}/type ] && section started`,
    ),
    signal,
  );
  if (!answer.has('started'))
    throw dataRefusal('start work', msg('recovery cannot run a program in the background'));
}

export async function readTask(link: Link, signal: AbortSignal): Promise<TaskState | undefined> {
  // The status first, so that the output of a task which has ended is whole.
  const script = new Script(
    ...['type', 'status', 'progress', 'total'].map((name) => `section ${name}; cat ${TASK_FOLDER}/${name}`),
    `section output; tail -c ${OUTPUT_BYTES} <${TASK_FOLDER}/output`,
  );
  const answer = await link.runPrivately('follow the work on the data', script, signal);
  const type = TASK_TYPES.find((one) => one === answer.value('type'));
  if (!type) return undefined;
  const [done, total] = [((answer.number('progress') ?? 0) * PIECE_BYTES) / 2, answer.number('total')];
  const status = answer.number('status');
  const progress = total === undefined ? undefined : { done: status === 0 ? total : done, total };
  return { type, status, output: answer.text('output'), progress };
}

function linesOf(task: DataTask): string[] {
  switch (task.type) {
    case 'upgrader':
      return [`system-image-upgrader ${COMMANDS}`];
    case 'unpack': {
      // Recovery's own users have other numbers. Old toybox lacks the option, and would stop at it.
      const byNumber =
        'option=--numeric-owner; tar -cf /dev/null $option /proc/mounts >/dev/null 2>&1 || option=';
      // Some BusyBox drops absolute links without this variable.
      const unpack = `EXTRACT_UNSAFE_SYMLINKS=1 tar -xpf ${pathWord(task.archive)} $option`;
      return [byNumber, `grep -q ' /data ' /proc/mounts && cd /data && ${unpack} && sync`];
    }
    case 'erase':
      return [`echo ${task.device.bytes} >${TASK_FOLDER}/total`, ...eraseScript(task.device, PROGRESS)];
  }
}
