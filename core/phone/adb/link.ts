import type { Readable } from 'node:stream';
import { Adb, DeviceClient, Parser } from '@devicefarmer/adbkit';
import { collect } from '../../async/collect.ts';
import { abortable } from '../../async/wait.ts';
import { causeOf, SlipwayError, toSlipwayError } from '../../errors.ts';
import { MessageError } from '../../errors/message-error.ts';
import { LIMITS } from '../../limits.ts';
import { msg, withTerminalText } from '../../text/message.ts';
import type { Trace } from '../trace.ts';
import { type Connection, request, send } from './request.ts';
import { readSection } from './section-stream.ts';
import type { Script, Sections } from './script.ts';

export type Sync = Awaited<ReturnType<DeviceClient['syncService']>>;

export const ANSWER_MS = 20_000;
const REBOOT_ANSWER_MS = 1000;

/** adbkit finds a phone by its serial, so it is handed a connection that already leads to the right one. */
class ConnectedDevice extends DeviceClient {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    super(Adb.createClient(), '');
    this.#connection = connection;
  }

  override transport(): Promise<Connection> {
    return Promise.resolve(this.#connection);
  }
}

/** The services of one connection, with what adbkit lacks: cancelling, time limits and one kind of error. */
export class Link {
  readonly serial: string;
  readonly #connect: (until: AbortSignal) => Promise<Connection>;
  readonly #trace: Trace;

  /** `connect` gives a socket to the phone, which is destroyed when `until` aborts. */
  constructor(serial: string, connect: (until: AbortSignal) => Promise<Connection>, trace: Trace) {
    this.serial = serial;
    this.#connect = connect;
    this.#trace = trace;
  }

  run(script: Script, signal: AbortSignal, timeoutMs = ANSWER_MS, input?: Readable): Promise<Sections> {
    const shell = (): Promise<Sections> => this.#shell(script, signal, timeoutMs, input);
    return this.#trace.record(`shell:\n${script.body}`, shell, String);
  }

  /** For a script or an answer that names the owner's files. The trace gets only `what`. */
  runPrivately(what: string, script: Script, signal: AbortSignal, timeoutMs = ANSWER_MS): Promise<Sections> {
    const shell = (): Promise<Sections> => this.#shell(script, signal, timeoutMs);
    return this.#trace.record(`shell: ${what}`, shell, () => 'Done.');
  }

  /** Gives `consume` all that a script prints from the start of `section`, byte for byte. */
  stream(
    what: string,
    script: Script,
    section: string,
    consume: (chunks: AsyncIterable<Buffer>) => Promise<void>,
    signal: AbortSignal,
  ): Promise<void> {
    const exec = async (connection: Connection): Promise<void> => {
      const { parser } = await request(connection, `exec:${script.text}`);
      await consume(readSection(parser.raw(), script.headingOf(section), this.serial)).catch(
        (error: unknown) => {
          // Or the link would be blamed for it.
          throw toSlipwayError(error);
        },
      );
    };
    return this.#trace.record(
      `exec: ${what}`,
      () => this.#use(exec, signal, Infinity),
      () => 'Done.',
    );
  }

  /** Undefined where the phone cannot read the file. */
  pull(what: string, path: string, maxBytes: number, signal: AbortSignal): Promise<Buffer | undefined> {
    const pull = (sync: Sync): Promise<Buffer | undefined> =>
      collect(
        sync.pull(path),
        maxBytes,
        withTerminalText(msg('A file on {serial}', { serial: this.serial }), `On ${this.serial}, ${what}`),
      ).catch((error: unknown) => {
        if (error instanceof Parser.FailError) return undefined;
        throw error;
      });
    return this.sync(`pull ${what}`, pull, signal);
  }

  /** `what` says in the trace what the work does. */
  sync<T>(
    what: string,
    work: (sync: Sync) => Promise<T>,
    signal: AbortSignal,
    timeoutMs = ANSWER_MS,
  ): Promise<T> {
    const sync = async (connection: Connection): Promise<T> =>
      work(await new ConnectedDevice(connection).syncService());
    return this.#traced(what, sync, signal, timeoutMs);
  }

  /** The sync service as a socket, with no time limit. */
  rawSync(what: string, work: (connection: Connection) => Promise<void>, signal: AbortSignal): Promise<void> {
    return this.#traced(what, (connection) => request(connection, 'sync:').then(work), signal, Infinity);
  }

  /** Any other service as a socket, with no time limit. */
  service<T>(name: string, work: (connection: Connection) => Promise<T>, signal: AbortSignal): Promise<T> {
    const use = (): Promise<T> =>
      this.#use((connection) => request(connection, name).then(work), signal, Infinity);
    return this.#trace.record(name, use, String);
  }

  /** A phone often goes away before it answers, so nothing after the request counts as a failure. */
  reboot(target: string, signal: AbortSignal): Promise<void> {
    const reboot = (connection: Connection): Promise<void> =>
      new Promise((resolve) => {
        connection.socket.on('close', () => resolve()).setTimeout(REBOOT_ANSWER_MS, resolve);
        send(connection, `reboot:${target}`);
        connection.socket.resume();
      });
    return this.#trace.record(
      `reboot:${target}`,
      () => this.#use(reboot, signal, ANSWER_MS),
      () => 'Sent.',
    );
  }

  #shell(script: Script, signal: AbortSignal, timeoutMs: number, input?: Readable): Promise<Sections> {
    const shell = async (connection: Connection): Promise<Sections> => {
      const { parser, socket } = await request(connection, `shell:${script.text}`);
      input?.pipe(socket);
      const output = await collect(
        parser.raw(),
        LIMITS.phoneOutputBytes,
        msg('The answer of {serial}', { serial: this.serial }),
      );
      return script.parse(output.toString());
    };
    return this.#use(shell, signal, timeoutMs);
  }

  #traced<T>(
    what: string,
    work: (connection: Connection) => Promise<T>,
    signal: AbortSignal,
    timeoutMs: number,
  ): Promise<T> {
    return this.#trace.record(
      `sync: ${what}`,
      () => this.#use(work, signal, timeoutMs),
      () => 'Done.',
    );
  }

  async #use<T>(
    work: (connection: Connection) => Promise<T>,
    signal: AbortSignal,
    timeoutMs: number,
  ): Promise<T> {
    signal.throwIfAborted();
    const over = new AbortController();
    const limited = AbortSignal.any([signal, over.signal]);
    const timer = Number.isFinite(timeoutMs)
      ? setTimeout(() => over.abort(new MessageError(msg('it does not answer'))), timeoutMs)
      : undefined;
    try {
      return await abortable(this.#connect(over.signal).then(work), limited);
    } catch (cause) {
      signal.throwIfAborted();
      if (cause instanceof SlipwayError) throw cause;
      throw new SlipwayError(
        'disconnected',
        msg('The link to {serial} broke: {cause}.', { serial: this.serial, cause: causeOf(cause) }),
        {
          cause,
        },
      );
    } finally {
      clearTimeout(timer);
      over.abort();
    }
  }
}
