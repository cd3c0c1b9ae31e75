import type { JobContext } from '../job/context.ts';
import { Refused } from '../phone/bootloader.ts';
import type { BootloaderReading, Phone } from '../phone/phone.ts';
import type { Attachment } from '../phone/transport.ts';
import { withoutSlot } from '../inspect/partition-images.ts';
import type { PhoneAction, SideloadAction, Write } from './actions.ts';
import { askPartitions, type FileOf } from './bootloader-checks.ts';
import { type Effect, withEffect } from './effects.ts';
import { STALLED_WRITE } from './prompts.ts';
import { failureOf, packageRefused } from './refusals.ts';

export interface WriteContext {
  readonly phone: Phone;
  readonly fileOf: FileOf;
  readonly effectOf: (action: PhoneAction) => Effect;
}

/** When Android starts, it puts its own recovery back, encrypts an empty data partition, and may change the slot. */
function androidMayUndo(write: Write): boolean {
  if (!('partition' in write)) return write.verb === 'set-active';
  return ['recovery', 'userdata', 'metadata', 'cache'].includes(withoutSlot(write.partition));
}

/** Sends a job's images to its phone, and keeps count of what is written. */
export class Writer {
  readonly #context: WriteContext;
  readonly #job: JobContext;
  readonly #total: number;
  /** In the order in which they were done. */
  readonly #done = new Set<Write | SideloadAction>();
  #mayBeUndone: Write[] = [];

  constructor(context: WriteContext, actions: readonly PhoneAction[], job: JobContext) {
    this.#context = context;
    this.#job = job;
    this.#total = this.#bytesOf(actions);
  }

  /** The next write that must be repeated, since Android may have started after it. */
  get toRepeat(): Write | undefined {
    return this.#mayBeUndone[0];
  }

  noteUnaskedRestart(): void {
    this.#mayBeUndone = [...this.#done].filter((action) => action.verb !== 'sideload').filter(androidMayUndo);
  }

  async write(action: Write, { bootloader, unlocked }: BootloaderReading): Promise<void> {
    const { signal } = this.#job;
    let command = 'file' in action ? { ...action, file: this.#context.fileOf(action.file).path } : action;
    if (command.verb === 'format' && !command.type) {
      const { partition } = command;
      command = { ...command, type: (await askPartitions(bootloader, [partition], signal))(partition).type };
    }
    const isUnlocked = unlocked || [...this.#done].some(({ verb }) => verb === 'flash');
    await this.#send(action, (onProgress) =>
      bootloader.run(command, signal, onProgress).catch((error: unknown) => {
        throw error instanceof Refused ? failureOf(action, error, isUnlocked) : error;
      }),
    );
    this.#mayBeUndone = this.#mayBeUndone.filter((other) => other !== action);
  }

  sideload(action: SideloadAction, recovery: Attachment, signal: AbortSignal): Promise<void> {
    const { phone, fileOf } = this.#context;
    const { path } = fileOf(action.file);
    return this.#send(action, async (onProgress) => {
      if (!(await this.#job.phones.sideload(recovery, { path, onProgress }, phone.trace, signal)))
        throw packageRefused(action);
    });
  }

  report(partition?: string, bytes = 0): void {
    const done = Math.min(this.#bytesOf([...this.#done]) + Math.round(bytes), this.#total);
    this.#job.report.flashing(partition, done, this.#total);
  }

  async #send(
    action: Write | SideloadAction,
    send: (onProgress: (share: number) => void) => Promise<void>,
  ): Promise<void> {
    const { phone, effectOf } = this.#context;
    const job = this.#job;
    const bytes = this.#bytesOf([action]);
    const partition = 'partition' in action ? action.partition : undefined;
    using turn = job.turns.join({ port: phone.port, bytes });
    await turn.take(job.signal);
    this.report(partition);
    using stall = setTimeout(() => job.report.ask(STALLED_WRITE), job.timings.stalledWriteMs);
    const onProgress = (share: number): void => {
      stall.refresh();
      job.report.ask(undefined);
      this.report(partition, this.#done.has(action) ? 0 : share * bytes);
    };
    try {
      await withEffect(phone, job, effectOf(action), () => send(onProgress));
    } finally {
      job.report.ask(undefined);
    }
    this.#done.add(action);
    this.report(partition);
  }

  #bytesOf(actions: readonly PhoneAction[]): number {
    return actions.reduce((sum, one) => sum + ('file' in one ? this.#context.fileOf(one.file).size : 0), 0);
  }
}
