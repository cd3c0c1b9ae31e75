import { sleep } from '../async/wait.ts';
import { type Attachment, COMMAND_FILE, type Mode } from '../phone/phone.ts';
import type { Fault, Pace, Traits } from './traits.ts';
import { type Storage, Upgrader } from './upgrader.ts';

export const CHANNEL_INI = 'system/etc/system-image/channel.ini';

export interface Surroundings {
  readonly root: Buffer;
  readonly pace: Pace;
  readonly onChange: () => void;
}

/** A simulated phone's body: its partitions, its power and its cable. */
export class Handset {
  readonly serial: string;
  readonly port: string;
  readonly model: string;
  readonly surroundings: Surroundings;
  readonly storage: Storage = {
    system: new Map(),
    data: new Set(['developer_mode', 'photos']),
    inbox: new Map(),
    log: '',
  };
  fault: Fault | undefined;
  /** `dead` has no system to start. */
  power: Mode | 'off' | 'dead';
  upgrading = false;
  #plugged = true;
  #connection = 0;
  #life = new AbortController();

  constructor(
    serial: string,
    port: string,
    { model, build = 1, fault }: Traits & { model: string },
    surroundings: Surroundings,
  ) {
    this.serial = serial;
    this.port = port;
    this.model = model;
    this.fault = fault;
    this.surroundings = surroundings;
    this.power = build > 0 ? 'booted' : 'recovery';
    const ini = `[service]\nchannel: stable\ndevice: ${model}\nbuild_number: ${build}\n`;
    if (build > 0) this.storage.system.set(CHANNEL_INI, Buffer.from(ini));
  }

  get plugged(): boolean {
    return this.#plugged;
  }

  /** What adb would list. */
  get attachment(): Attachment | undefined {
    const { serial, port, power } = this;
    const answers = power === 'recovery' || (power === 'booted' && this.storage.data.has('developer_mode'));
    if (!this.#plugged || !answers) return undefined;
    const state = power === 'booted' && this.fault === 'unauthorized' ? 'unauthorized' : power;
    return { serial, port, state, connection: String(this.#connection) };
  }

  setPlugged(plugged: boolean): void {
    if (plugged === this.#plugged) return;
    this.#plugged = plugged;
    this.#reconnect();
  }

  /** As if by its keys: it works whatever the phone is doing, and cuts a running upgrader short. */
  restart(into: Mode): void {
    this.switchOff();
    const { signal } = (this.#life = new AbortController());
    this.#boot(into, signal).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
  }

  switchOff(): void {
    this.#life.abort();
    this.upgrading = false;
    this.power = 'off';
    this.#reconnect();
  }

  async #boot(into: Mode, signal: AbortSignal): Promise<void> {
    const { pace, root } = this.surroundings;
    await sleep(pace.bootMs, signal);
    this.power = into === 'booted' && !this.storage.system.has(CHANNEL_INI) ? 'dead' : into;
    this.upgrading =
      into === 'recovery' && this.fault !== 'wrong-recovery' && this.storage.inbox.has(COMMAND_FILE);
    const step = (): Promise<void> => sleep(pace.commandMs, signal);
    const run =
      this.upgrading && new Upgrader(this.storage, { root, step, fault: () => this.#failOnce() }).run();
    this.#reconnect();
    const finished = await run;
    signal.throwIfAborted();
    this.upgrading = false;
    if (!finished) return;
    await sleep(pace.bootMs, signal);
    this.restart('booted');
  }

  #failOnce(): string | undefined {
    if (this.fault !== 'failing-upgrader') return undefined;
    this.fault = undefined;
    return 'tar: write error: Input/output error';
  }

  #reconnect(): void {
    this.#connection++;
    this.surroundings.onChange();
  }
}
