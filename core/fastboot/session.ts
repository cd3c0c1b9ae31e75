import { stat } from 'node:fs/promises';
import { causeOf, SlipwayError } from '../errors.ts';
import { type Bootloader, type FastbootCommand, Refused } from '../phone/bootloader.ts';
import type { Trace } from '../phone/trace.ts';
import { msg } from '../text/message.ts';
import { isWaiting, linkFailureIn, parseVariables, refusalIn, shareWritten, wasSent } from './output.ts';
import type { FastbootPrograms } from './programs.ts';
import { type Ran, runProgram, type RunOptions } from './run.ts';

const ANSWER_MS = 20_000;
/** An erase of a large partition takes minutes, and an unlock waits for a key press. */
const WRITE_MS = 15 * 60_000;
/** Slower than any bootloader takes an image, in bytes a millisecond. */
const SLOWEST_RATE = 500;
/**
 * How long fastboot may look for a phone that another program has open for a moment. It takes any phone that
 * comes to a port, so there the wait is shorter than a change of phones.
 */
const FIND_MS = { bySerial: 5000, byPort: 1500 };

export interface FastbootLink {
  readonly serial: string;
  /** What `-s` is given: the serial, or `usb:PORT`. */
  readonly address: string;
  /** Runs one call at a time for this phone, and throws where its connection has ended. */
  inTurn<T>(call: () => Promise<T>): Promise<T>;
}

export class FastbootSession implements Bootloader {
  readonly #link: FastbootLink;
  readonly #programs: FastbootPrograms;
  readonly #trace: Trace;

  constructor(link: FastbootLink, programs: FastbootPrograms, trace: Trace) {
    this.#link = link;
    this.#programs = programs;
    this.#trace = trace;
  }

  get #findMs(): number {
    return this.#link.address === this.#link.serial ? FIND_MS.bySerial : FIND_MS.byPort;
  }

  async variables(names: readonly string[], signal: AbortSignal): Promise<ReadonlyMap<string, string>> {
    const words = names.flatMap((name) => ['getvar', name]);
    const watch = (output: string): number | undefined => (isWaiting(output) ? this.#findMs : undefined);
    const options = { deadlineMs: ANSWER_MS, signal, watch };
    const ran = await this.#call(await this.#programs.any(), words, options);
    signal.throwIfAborted();
    this.#requireLink(ran);
    return parseVariables(ran.output, names);
  }

  async run(
    command: FastbootCommand,
    signal: AbortSignal,
    onProgress?: (share: number) => void,
  ): Promise<void> {
    const { verb } = command;
    const program = await (verb === 'format' && command.type
      ? this.#programs.thatMakes(command.type)
      : this.#programs.best());
    const bytes = 'file' in command ? (await stat(command.file)).size : 0;
    const options: RunOptions = {
      deadlineMs: verb === 'reboot' ? ANSWER_MS : WRITE_MS + bytes / SLOWEST_RATE,
      signal: verb === 'unlock' ? signal : undefined,
      watch: (output) => {
        onProgress?.(shareWritten(output) ?? 0);
        if (!isWaiting(output)) return undefined;
        // After the restart, fastboot waits for fastbootd under a serial that may have changed.
        return verb === 'reboot' && wasSent(verb, output) ? 0 : this.#findMs;
      },
    };
    let ran = await this.#call(program, wordsOf(command), options);
    // fastboot first asks the phone questions, and takes a link that breaks there for a phone that has no answer.
    if (ran.status && !ran.output.includes('FAILED'))
      ran = await this.#call(program, wordsOf(command), options);
    if (ran.status === 0) return;
    if (verb === 'unlock') signal.throwIfAborted();
    if ((verb === 'reboot' || verb === 'boot' || verb === 'unlock') && wasSent(verb, ran.output)) return;
    this.#requireLink(ran);
    throw new Refused(refusalIn(ran.output));
  }

  #call(program: string, words: readonly string[], options: RunOptions): Promise<Ran> {
    const { address } = this.#link;
    const run = (): Promise<Ran> =>
      runProgram(program, ['-s', address, ...words], options).catch((cause: unknown) => {
        throw new SlipwayError(
          'fastboot-missing',
          msg('{program} does not start: {cause}.', { program, cause: causeOf(cause) }),
          {
            cause,
          },
        );
      });
    const request = `fastboot ${words.join(' ')}`.replace(/(oem unlock) .+/, '$1 ********');
    return this.#link.inTurn(() =>
      this.#trace.record(request, run, ({ status, output }) => `${output.trim()}\nExit status: ${status}`),
    );
  }

  #requireLink(ran: Ran): void {
    const failure = linkFailureIn(ran);
    if (failure)
      throw new SlipwayError(
        'disconnected',
        msg('The link to {serial} broke: {failure}.', { serial: this.#link.serial, failure }),
      );
  }
}

function wordsOf(command: FastbootCommand): string[] {
  switch (command.verb) {
    case 'flash':
      return [...command.flags, command.raw ? 'flash:raw' : 'flash', command.partition, command.file];
    case 'format': {
      const size = command.size === undefined ? '' : `0x${command.size.toString(16)}`;
      return [`format:${command.type ?? ''}:${size}`.replace(/:+$/, ''), command.partition];
    }
    case 'erase':
    case 'delete-logical-partition':
      return [command.verb, command.partition];
    case 'resize-logical-partition':
      return [command.verb, command.partition, String(command.size)];
    case 'boot':
    case 'wipe-super':
      return [command.verb, command.file];
    case 'set-active':
      return [`--set-active=${command.slot}`];
    case 'unlock':
      return [command.how, 'unlock', ...(command.code ? [command.code] : [])];
    case 'reboot':
      return ['reboot', ...(command.into ? [command.into === 'fastbootd' ? 'fastboot' : command.into] : [])];
  }
}
