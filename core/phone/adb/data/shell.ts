import { SlipwayError } from '../../../errors.ts';
import { msg } from '../../../text/message.ts';
import type { Mode } from '../../session.ts';
import { type DataRequest, dataRefusal } from '../../data-refusal.ts';
import { isOnPartition } from '../filesystem.ts';
import type { Link } from '../link.ts';
import { quote, Script, type Sections } from '../script.ts';

const DATA_ROOT: Record<Mode, string> = { booted: '/userdata', recovery: '/data' };

/** Deleting or measuring many files takes minutes. */
export const MANY_FILES_MS = 1_800_000;

/** Runs scripts in the top folder of the data partition, and nowhere else. */
export class DataShell {
  readonly link: Link;
  readonly root: string;

  constructor(link: Link, mode: Mode) {
    this.link = link;
    this.root = DATA_ROOT[mode];
  }

  absolute(path: string): string {
    return `${this.root}/${checked(path)}`;
  }

  /** `what` stands in the trace for the script and its answer. */
  async run(what: DataRequest, command: string, signal: AbortSignal, timeoutMs?: number): Promise<Sections> {
    const script = new Script(
      'section mounts; cat /proc/mounts',
      `section error; grep -q ' ${this.root} ' /proc/mounts && cd ${this.root} && { ${command}\n} 2>&1 && section done`,
    );
    const answer = await this.link.runPrivately(what, script, signal, timeoutMs);
    if (!isOnPartition(this.root, answer.text('mounts'))) throw dataRefusal(what, msg('it is not mounted'));
    if (!answer.has('done')) throw dataRefusal(what, answer.value('error'));
    return answer;
  }
}

/** A path as one shell word, which no program takes for an option. */
export function pathWord(path: string): string {
  return quote(`./${checked(path)}`);
}

function checked(path: string): string {
  if (path !== '' && path.split('/').some((name) => ['', '.', '..'].includes(name) || name.includes('\0')))
    throw new SlipwayError('internal', msg('A path does not lead into the data partition.'));
  return path;
}
