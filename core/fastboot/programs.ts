import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Memo } from '../async/memo.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { packagedTool } from '../phone/android-tools.ts';
import type { FileSystem } from '../phone/bootloader.ts';
import { msg } from '../text/message.ts';
import { runProgram } from './run.ts';

const ANSWER_MS = 20_000;
/** So that a fastboot which is installed meanwhile is found. */
const KEEP_MS = 60_000;

interface Program {
  readonly command: string;
  /** Where it really lies, behind any link or wrapper. */
  readonly folder?: string;
}

/** The `fastboot` programs of this computer: the one that was named or, with none, the PATH's and the packaged one. */
export class FastbootPrograms {
  readonly #given: string | undefined;
  readonly #found = new Memo<Program | undefined>(KEEP_MS);
  readonly #formats = new Memo<boolean>(KEEP_MS);

  constructor(given: string | undefined) {
    this.#given = given;
  }

  /** The first that runs, which is enough to list phones and ask them. */
  async any(): Promise<string> {
    for await (const { command } of this.#running()) return command;
    const lacking = this.#given
      ? msg('{given} does not start', { given: this.#given })
      : msg('fastboot is not installed');
    throw new SlipwayError(
      'fastboot-missing',
      msg('A first install needs fastboot, and {lacking}.', { lacking }),
    );
  }

  /** The first that can format, since that shows it to be whole, or else any. */
  async best(): Promise<string> {
    return (await this.#firstThatMakes('ext4')) ?? this.any();
  }

  async thatMakes(type: FileSystem): Promise<string> {
    const command = await this.#firstThatMakes(type);
    if (command) return command;
    throw new SlipwayError(
      'fastboot-missing',
      msg('The recipe formats a partition as {type}, and {program} cannot do that.', {
        type,
        program: await this.any(),
      }),
      { remedy: remedyFor('fastboot-missing', 'cannotFormat') },
    );
  }

  async #firstThatMakes(type: FileSystem): Promise<string | undefined> {
    for await (const { command, folder } of this.#running())
      if (folder && (await this.#formats.get(`${type} ${folder}`, () => canMake(type, folder))))
        return command;
    return undefined;
  }

  async *#running(): AsyncGenerator<Program> {
    for (const command of this.#given ? [this.#given] : ['fastboot', packagedTool('fastboot')]) {
      const program = command && (await this.#found.get(command, () => find(command)));
      if (program) yield program;
    }
  }
}

async function find(command: string): Promise<Program | undefined> {
  const ran = await runProgram(command, ['--version'], { deadlineMs: ANSWER_MS }).catch(() => undefined);
  if (ran?.status !== 0) return undefined;
  const path = /^Installed as (.+?)\r?$/m.exec(ran.output)?.[1];
  return { command, folder: path && dirname(path) };
}

/** fastboot builds a file system with a program in its own folder. This runs that one as fastboot would. */
async function canMake(type: FileSystem, folder: string): Promise<boolean> {
  const scratch = await mkdtemp(join(tmpdir(), 'slipway-format-'));
  const image = join(scratch, 'image');
  const config = join(folder, 'mke2fs.conf');
  const [program, ...words] =
    type === 'ext4'
      ? ['mke2fs', '-t', 'ext4', '-b', '4096', '-E', 'android_sparse', '-O', 'uninit_bg', image, '2048']
      : ['make_f2fs', '-S', String(128 * 1024 * 1024), '-g', 'android', image];
  const env = existsSync(config) ? { MKE2FS_CONFIG: config } : {};
  const [ran] = await Promise.allSettled([
    Promise.try(() => runProgram(join(folder, program), words, { deadlineMs: ANSWER_MS, env })),
  ]);
  await rm(scratch, { recursive: true, force: true });
  return ran.status === 'fulfilled' && ran.value.status === 0;
}
