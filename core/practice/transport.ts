import { Emitter } from '../async/emitter.ts';
import type { Mode, Session } from '../phone/session.ts';
import { type Attachment, type Transport, unreachable } from '../phone/transport.ts';
import type { MemoryHandset } from './memory-handset.ts';
import { PracticeSession } from './session.ts';

/** Lists the practice bench's handsets as adb would. */
export class PracticeTransport implements Transport {
  readonly changed = new Emitter();
  readonly problem = undefined;
  /** By id. */
  readonly handsets = new Map<string, MemoryHandset>();

  start(): Promise<void> {
    return Promise.resolve();
  }

  list(): Attachment[] {
    return [...this.handsets.values()].flatMap(({ attachments }) => attachments);
  }

  open(attachment: Attachment, mode: Mode): Session {
    const { serial, connection } = attachment;
    const handset = this.handsets
      .values()
      .find(({ attachments }) => attachments.some((one) => one.connection === connection));
    if (!handset) throw unreachable(serial, undefined);
    return new PracticeSession(handset, attachment, mode);
  }

  async close(): Promise<void> {
    const handsets = [...this.handsets.values()];
    this.handsets.clear();
    await Promise.all(handsets.map((handset) => handset.switchOff()));
  }
}
