import { readFile } from 'node:fs/promises';
import { never, sleep } from '../async/wait.ts';
import { KiB } from '../limits.ts';
import { type Bootloader, type FastbootCommand, Refused } from '../phone/bootloader.ts';
import { type Attachment, unreachable } from '../phone/transport.ts';
import type { MemoryHandset } from './memory-handset.ts';

const PIECES = 4;

/** What fastboot would send to a handset's bootloader on one connection. */
export class PracticeFastboot implements Bootloader {
  readonly #handset: MemoryHandset;
  readonly #attachment: Attachment;

  constructor(handset: MemoryHandset, attachment: Attachment) {
    this.#handset = handset;
    this.#attachment = attachment;
  }

  async variables(names: readonly string[], signal: AbortSignal): Promise<ReadonlyMap<string, string>> {
    await this.#reach(0, signal);
    const { bootloader } = this.#handset;
    const said = await Promise.all(
      names.map(async (name) => [name, await bootloader.obey(`getvar:${name}`).catch(() => '')] as const),
    );
    return new Map(said.filter(([, value]) => value));
  }

  async run(
    command: FastbootCommand,
    _signal: AbortSignal,
    onProgress?: (share: number) => void,
  ): Promise<void> {
    const { bootloader, surroundings } = this.#handset;
    const { msPerKiB, commandMs } = surroundings.pace;
    const data = 'file' in command ? await readFile(command.file) : Buffer.alloc(0);
    for (let piece = 0; piece < PIECES; piece++) {
      onProgress?.(piece / PIECES);
      await this.#reach((commandMs + (data.length / KiB) * msPerKiB) / PIECES, never());
    }
    const partition = 'partition' in command ? bootloader.withSlot(command.partition) : '';
    const [answer] = await Promise.allSettled([bootloader.obey(onTheCable(command, partition), data)]);
    const leaves = ['reboot', 'boot', 'unlock'].includes(command.verb);
    if (!leaves) await this.#reach(0, never());
    if (answer.status === 'rejected') throw new Refused((answer.reason as Error).message);
  }

  async #reach(ms: number, signal: AbortSignal): Promise<void> {
    await sleep(ms, signal);
    const { serial, connection } = this.#attachment;
    if (!this.#handset.attachments.some((listed) => listed.connection === connection))
      throw unreachable(serial, undefined);
  }
}

function onTheCable(command: FastbootCommand, partition: string): string {
  switch (command.verb) {
    case 'flash':
    case 'format':
      return `flash:${partition}`;
    case 'erase':
    case 'delete-logical-partition':
      return `${command.verb}:${partition}`;
    case 'resize-logical-partition':
      return `${command.verb}:${partition}:${command.size}`;
    case 'boot':
      return 'boot';
    case 'wipe-super':
      return 'update-super:super:wipe';
    case 'set-active':
      return `set_active:${command.slot}`;
    case 'unlock':
      return `${command.how} unlock`;
    case 'reboot':
      return command.into ? `reboot-${command.into === 'fastbootd' ? 'fastboot' : command.into}` : 'reboot';
  }
}
