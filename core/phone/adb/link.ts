import type { DeviceClient } from '@devicefarmer/adbkit';
import { collect } from '../../async/collect.ts';
import { abortable } from '../../async/wait.ts';
import { messageOf, SlipwayError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import type { Script, Sections } from './script.ts';

export type Sync = Awaited<ReturnType<DeviceClient['syncService']>>;

export const ANSWER_MS = 20_000;
const REBOOT_ANSWER_MS = 1000;

/** One phone's services through adbkit, with what adbkit lacks: cancelling, time limits and one kind of error. */
export class Link {
  readonly serial: string;
  readonly #device: (until: AbortSignal) => DeviceClient;

  /** `device` gives a client whose sockets are destroyed when `until` aborts. */
  constructor(serial: string, device: (until: AbortSignal) => DeviceClient) {
    this.serial = serial;
    this.#device = device;
  }

  run(script: Script, signal: AbortSignal, timeoutMs = ANSWER_MS): Promise<Sections> {
    return this.#use(
      async (device) => {
        const stream = await device.shell(script.text);
        const output = await collect(stream, LIMITS.phoneOutputBytes, `The answer of ${this.serial}`);
        return script.parse(output.toString());
      },
      signal,
      timeoutMs,
    );
  }

  sync<T>(work: (sync: Sync) => Promise<T>, signal: AbortSignal, timeoutMs = ANSWER_MS): Promise<T> {
    return this.#use(async (device) => work(await device.syncService()), signal, timeoutMs);
  }

  /** A phone often goes away before it answers, so nothing after the request counts as a failure. */
  reboot(target: string, signal: AbortSignal): Promise<void> {
    const request = `reboot:${target}`;
    return this.#use(
      async (device) => {
        const { socket } = await device.transport();
        await new Promise<void>((resolve) => {
          socket.on('close', () => resolve()).setTimeout(REBOOT_ANSWER_MS, resolve);
          socket.write(request.length.toString(16).padStart(4, '0') + request);
          socket.resume();
        });
      },
      signal,
      ANSWER_MS,
    );
  }

  async #use<T>(
    work: (device: DeviceClient) => Promise<T>,
    signal: AbortSignal,
    timeoutMs: number,
  ): Promise<T> {
    signal.throwIfAborted();
    const over = new AbortController();
    const limited = AbortSignal.any([signal, over.signal]);
    const timer = Number.isFinite(timeoutMs)
      ? setTimeout(() => over.abort(new Error('it does not answer')), timeoutMs)
      : undefined;
    try {
      return await abortable(work(this.#device(over.signal)), limited);
    } catch (cause) {
      signal.throwIfAborted();
      if (cause instanceof SlipwayError) throw cause;
      throw new SlipwayError('disconnected', `The link to ${this.serial} broke: ${messageOf(cause)}.`, {
        cause,
      });
    } finally {
      clearTimeout(timer);
      over.abort();
    }
  }
}
