import { readKeys } from 'openpgp';
import { Memo } from '../async/memo.ts';
import type { TaskState } from '../phone/data-partition.ts';
import type { Attachment } from '../phone/transport.ts';
import { verifyBytes } from '../trust/signature.ts';
import type { HandsetTraits } from './handset-traits.ts';
import { type Delay, Handset } from './handset.ts';
import { MemoryDevice, MemoryPartition } from './storage.ts';
import { contentKey, SHARED_MS } from './tarball.ts';
import type { Pace } from './traits.ts';

export interface Surroundings {
  readonly root: Buffer;
  readonly pace: Pace;
  readonly onChange: () => void;
}

const verdicts = new Memo<boolean>(SHARED_MS);

/** The simulated phone as the practice bench has it: all in memory, with no program of this computer. */
export class MemoryHandset extends Handset {
  /** Names it on the bench, whatever its serial. */
  readonly id: string;
  readonly surroundings: Surroundings;
  /** What adb or fastboot would list: its cable, and its network link where it has one. */
  attachments: readonly Attachment[] = [];
  readonly files: MemoryPartition;
  readonly device: MemoryDevice;
  /** The last task on its data partition since recovery started. */
  task: TaskState | undefined;
  /** Called before each piece of an erase, with the share that is then done. */
  onErase: ((share: number) => unknown) | undefined;
  #connections = 0;

  constructor(id: string, traits: HandsetTraits, surroundings: Surroundings) {
    const [files, device] = [new MemoryPartition(), new MemoryDevice()];
    super(traits, {
      system: new MemoryPartition(),
      data: files,
      device,
      cache: new MemoryPartition(),
      inbox: new MemoryPartition(),
    });
    this.files = files;
    this.device = device;
    this.id = id;
    this.surroundings = surroundings;
  }

  get runsTask(): boolean {
    return this.power === 'recovery' && this.task !== undefined && this.task.status === undefined;
  }

  get isAtWork(): boolean {
    return this.program !== undefined || this.runsTask;
  }

  get rootKeyring(): Buffer {
    return this.surroundings.root;
  }

  verify(binaryKeys: Buffer, file: Buffer, signature: Buffer): Promise<boolean> {
    return verdicts.get(contentKey(binaryKeys, file, signature), async () => {
      try {
        const keyrings = [{ type: 'loaded', keys: await readKeys({ binaryKeys }) }];
        await verifyBytes(file, signature, { keyrings, blacklist: new Set() }, 'payload');
        return true;
      } catch {
        return false;
      }
    });
  }

  delayMs(delay: Delay): number {
    const { bootMs, commandMs } = this.surroundings.pace;
    return delay === 'command' ? commandMs : bootMs;
  }

  protected override started(): void {
    this.task = undefined;
  }

  /** Public, so that a changed trait can take hold with no reboot. */
  reconnect(): Promise<void> {
    const { serial, port, traits } = this;
    const state = this.inFastboot ? 'bootloader' : this.awaitsSideload ? 'offline' : this.adbState;
    const links = [
      ...(this.plugged ? [{ serial, port, ...(this.awaitsSideload && { awaitsSideload: true }) }] : []),
      ...(this.power === 'booted' && traits.networkSerial ? [{ serial: traits.networkSerial }] : []),
    ];
    this.attachments = state
      ? links.map((link) => ({ ...link, state, connection: `${this.id}/${++this.#connections}` }))
      : [];
    this.surroundings.onChange();
    return Promise.resolve();
  }
}
