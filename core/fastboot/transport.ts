import { Emitter } from '../async/emitter.ts';
import { SlipwayError } from '../errors.ts';
import type { Bootloader, FileSystem } from '../phone/bootloader.ts';
import type { Session } from '../phone/session.ts';
import type { Trace } from '../phone/trace.ts';
import { type Attachment, type Bootloaders, type Transport, unreachable } from '../phone/transport.ts';
import { OWN_BUS, withPorts } from '../phone/usb/ports.ts';
import { msg } from '../text/message.ts';
import { type ListedBootloader, parseBootloaderList } from './output.ts';
import { FastbootPrograms } from './programs.ts';
import { runProgram } from './run.ts';
import { FastbootSession } from './session.ts';

const POLL_MS = { idle: 1000, hurried: 150 };
const LIST_MS = 10_000;
/** On Windows and macOS, a call for one phone can hide another from a list. */
const MISSES_TO_LEAVE = 2;

/** One stay of a phone in fastboot's list. */
interface Connection {
  readonly attachment: Attachment;
  /** With fastboot's own word for the port, which is the only one that it takes. */
  readonly listed: ListedBootloader;
  /** Settles when its last call has ended. */
  queue: Promise<unknown>;
  /** When a call last ran, or Infinity while one does. */
  usedAt: number;
  /** How many lists in a row have lacked it. */
  misses: number;
}

/** The phones that the `fastboot` program lists. It tells of no change, so it is asked again and again. */
export class FastbootTransport implements Transport, Bootloaders {
  readonly changed = new Emitter();
  /** A station with no fastboot still updates phones, so only an install meets its lack. */
  readonly problem = undefined;
  readonly bootloaders: Bootloaders = this;
  readonly #programs: FastbootPrograms;
  readonly #closing = new AbortController();
  readonly #hurried = new Emitter();
  #connections: readonly Connection[] = [];
  #made = 0;
  #hurries = 0;
  #watching: Promise<void> | undefined;

  /** `program` is the only fastboot to use, where one is named. */
  constructor(program?: string) {
    this.#programs = new FastbootPrograms(program);
  }

  start(): Promise<void> {
    return Promise.resolve();
  }

  watch(): Promise<void> {
    return (this.#watching ??= this.#look().then(() => void this.#keepLooking()));
  }

  hurry(): Disposable {
    this.#hurries++;
    this.#hurried.emit();
    return { [Symbol.dispose]: () => void this.#hurries-- };
  }

  async require(fileSystems: readonly FileSystem[]): Promise<void> {
    await this.#programs.any();
    for (const type of fileSystems) await this.#programs.thatMakes(type);
  }

  list(): Attachment[] {
    return this.#connections.map(({ attachment }) => attachment);
  }

  open(attachment: Attachment): Session {
    throw unreachable(attachment.serial, attachment);
  }

  openBootloader(attachment: Attachment, ownSerial: boolean, trace: Trace): Bootloader {
    const { serial } = attachment;
    const inTurn = <T>(call: () => Promise<T>): Promise<T> => this.#inTurn(attachment, call);
    return new FastbootSession(
      { serial, address: this.#addressOf(attachment, ownSerial), inTurn },
      this.#programs,
      trace,
    );
  }

  close(): Promise<void> {
    this.#closing.abort();
    return Promise.resolve();
  }

  /** fastboot takes the first phone that fits, and takes `tcp:` and `udp:` for a host on the network. */
  #addressOf({ serial, connection }: Attachment, ownSerial: boolean): string {
    const port = this.#connections.find(({ attachment }) => attachment.connection === connection)?.listed
      .port;
    const isUsable = !/^(tcp:|udp:|\?*$)/.test(serial);
    if (port !== undefined && !(ownSerial && isUsable)) return `usb:${port}`;
    if (isUsable && this.list().filter((other) => other.serial === serial).length <= 1) return serial;
    throw new SlipwayError(
      'duplicate-serial',
      msg(
        'fastboot cannot tell {serial} from other phones: the serial is not its own, and it has no USB port.',
        { serial },
      ),
    );
  }

  #inTurn<T>({ serial, connection: name }: Attachment, call: () => Promise<T>): Promise<T> {
    const connection = this.#connections.find(({ attachment }) => attachment.connection === name);
    const turn = (connection?.queue ?? Promise.resolve()).then(async () => {
      if (!connection || !this.#connections.includes(connection)) throw unreachable(serial, undefined);
      connection.usedAt = Infinity;
      try {
        return await call();
      } finally {
        connection.usedAt = performance.now();
      }
    });
    if (connection) connection.queue = Promise.allSettled([turn]);
    return turn;
  }

  async #keepLooking(): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      const wasIdle = this.#hurries === 0 && this.#connections.every(({ misses }) => misses === 0);
      const due = this.#hurried.until(
        () => wasIdle && this.#hurries > 0,
        signal,
        POLL_MS[wasIdle ? 'idle' : 'hurried'],
      );
      await due.then(() => this.#look()).catch(() => {});
    }
  }

  /** A list that fails says nothing, so the last one stays. */
  async #look(): Promise<void> {
    const since = performance.now();
    const options = { deadlineMs: LIST_MS, signal: this.#closing.signal };
    const [ran] = await Promise.allSettled([
      this.#programs.any().then((program) => runProgram(program, ['devices', '-l'], options)),
    ]);
    if (ran.status === 'fulfilled' && ran.value.status === 0)
      await this.#publish(parseBootloaderList(ran.value.output), since);
  }

  async #publish(listed: ListedBootloader[], since: number): Promise<void> {
    const before = this.#connections;
    for (const connection of before) {
      const { serial, state, port } = connection.listed;
      const at = listed.findIndex((one) => one.serial === serial && one.state === state && one.port === port);
      if (at >= 0) listed.splice(at, 1);
      // Windows and macOS do not list a phone that another fastboot has open.
      connection.misses = at >= 0 || connection.usedAt >= since ? 0 : connection.misses + 1;
    }
    const isReplaced = ({ listed: { port } }: Connection): boolean =>
      port !== undefined && listed.some((one) => one.port === port);
    const kept = before.filter((one) => one.misses < MISSES_TO_LEAVE && !isReplaced(one));
    const placed = await withPorts(listed, OWN_BUS);
    const added = listed.map((one, at) => ({
      listed: one,
      attachment: { ...one, ...placed[at], connection: `fastboot/${++this.#made}` },
      queue: Promise.resolve(),
      usedAt: -Infinity,
      misses: 0,
    }));
    this.#connections = [...kept, ...added];
    if (added.length > 0 || kept.length < before.length) this.changed.emit();
  }
}
