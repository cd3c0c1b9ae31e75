import { readFile } from 'node:fs/promises';
import { Emitter } from '../async/emitter.ts';
import type { Bootloader } from '../phone/bootloader.ts';
import type { Mode, Session } from '../phone/session.ts';
import {
  type Attachment,
  type Bootloaders,
  type Sideload,
  type Transport,
  unreachable,
} from '../phone/transport.ts';
import { PracticeFastboot } from './fastboot-session.ts';
import type { MemoryHandset } from './memory-handset.ts';
import { PracticeSession } from './session.ts';

/** Lists the practice bench's handsets as adb and fastboot would. */
export class PracticeTransport implements Transport {
  readonly changed = new Emitter();
  readonly problem = undefined;
  /** By id. */
  readonly handsets = new Map<string, MemoryHandset>();
  /** They need no program of this computer, and tell of each change at once. */
  readonly bootloaders: Bootloaders = {
    watch: () => {
      this.#listsBootloaders = true;
      return Promise.resolve(this.changed.emit());
    },
    hurry: () => new DisposableStack(),
    require: () => Promise.resolve(),
    openBootloader: (attachment): Bootloader => new PracticeFastboot(this.#handsetOn(attachment), attachment),
  };
  #listsBootloaders = false;

  start(): Promise<void> {
    return Promise.resolve();
  }

  list(): Attachment[] {
    const all = [...this.handsets.values()].flatMap(({ attachments }) => attachments);
    return all.filter(({ state }) => state !== 'bootloader' || this.#listsBootloaders);
  }

  open(attachment: Attachment, mode: Mode): Session {
    return new PracticeSession(this.#handsetOn(attachment), attachment, mode);
  }

  async sideload(attachment: Attachment, { path, onProgress }: Sideload): Promise<boolean> {
    const bytes = await readFile(path);
    onProgress(1);
    return this.#handsetOn(attachment).installPackage(bytes);
  }

  async close(): Promise<void> {
    const handsets = [...this.handsets.values()];
    this.handsets.clear();
    await Promise.all(handsets.map((handset) => handset.switchOff()));
  }

  #handsetOn({ serial, connection }: Attachment): MemoryHandset {
    const handset = this.handsets
      .values()
      .find(({ attachments }) => attachments.some((one) => one.connection === connection));
    if (!handset) throw unreachable(serial, undefined);
    return handset;
  }
}
