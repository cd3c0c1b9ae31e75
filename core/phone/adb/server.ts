import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Adb, type Client } from '@devicefarmer/adbkit';
import { abortable, sleep } from '../../async/wait.ts';
import { causeOf, type Problem, problemOf, remedyFor, SlipwayError, systemCode } from '../../errors.ts';
import { allowSlowLinks } from '../../slow-links.ts';
import { msg } from '../../text/message.ts';
import { packagedTool } from '../android-tools.ts';
import type { ListBus } from '../usb/device.ts';
import { withPorts } from '../usb/ports.ts';
import { type AdbAddress, formatAdbAddress } from './address.ts';
import { type ListedDevice, parseDeviceList } from './device-list.ts';
import { request } from './request.ts';

interface Device extends ListedDevice {
  readonly connection: string;
  /** All that adb said of it. */
  readonly key: string;
}

const CONNECT_MS = 10_000;
const RETRY_MS = 250;
/** A server that goes away is usually being restarted by someone else, who gets the port first. */
const RESTART_AFTER_MS = 5000;

/** Watches one adb server's phones, through restarts of that server. It never kills a server. */
export class AdbServer {
  readonly name: string;
  devices: readonly Device[] = [];
  problem: Problem | undefined;
  readonly #address: AdbAddress;
  readonly #mayStart: boolean;
  readonly #onChange: () => void;
  readonly #listBus: ListBus | undefined;
  readonly #closing = new AbortController();
  #connections = 0;

  constructor(address: AdbAddress, mayStart: boolean, onChange: () => void, listBus?: ListBus) {
    allowSlowLinks();
    this.name = formatAdbAddress(address);
    this.#address = address;
    this.#mayStart = mayStart && ['127.0.0.1', 'localhost', '::1'].includes(address.host);
    this.#onChange = onChange;
    // The phones of another computer are not on this one's bus.
    this.#listBus = this.#mayStart ? listBus : undefined;
  }

  /**
   * A client whose sockets are destroyed when `until` aborts. adbkit only ever ends one, and a phone or
   * server that hangs would leave it half closed, and the process alive, for good.
   */
  client(until: AbortSignal): Client {
    // adbkit runs `bin` on any refused connection, even a remote one. An empty one leaves that to us.
    const client = Adb.createClient({ ...this.#address, bin: '' });
    client.options.signal = AbortSignal.any([until, this.#closing.signal]);
    // A broken socket also fails whoever is reading it.
    return client.on('error', () => {});
  }

  /** Resolves once there is a first list or a problem, and goes on watching either way. */
  start(): Promise<void> {
    return new Promise((settled) => void this.#watch(settled));
  }

  close(): void {
    this.#closing.abort();
  }

  async #watch(settled: () => void): Promise<void> {
    const { signal } = this.#closing;
    let startAt = 0;
    while (!signal.aborted) {
      try {
        if (performance.now() >= startAt && !(await this.#answers())) {
          startAt = performance.now() + RESTART_AFTER_MS;
          await this.#launch();
        }
        const failure = await this.#track(() => {
          startAt = Infinity;
          settled();
        }).catch((error: unknown) => error);
        if (startAt === Infinity) startAt = performance.now() + RESTART_AFTER_MS;
        this.problem ??= this.#noAnswer(failure).toJSON();
      } catch (error) {
        this.problem = problemOf(error);
      }
      await this.#publish([]);
      settled();
      await sleep(RETRY_MS, signal).catch(() => {});
    }
  }

  #answers(): Promise<boolean> {
    return this.#ask((client) => client.version()).then(
      () => true,
      () => false,
    );
  }

  async #launch(): Promise<void> {
    if (this.#closing.signal.aborted || !this.#mayStart) throw this.#noAnswer();
    const options = { stdio: 'ignore', timeout: CONNECT_MS, windowsHide: true } as const;
    const start = (program: string): Promise<unknown> =>
      once(spawn(program, ['-P', String(this.#address.port), 'start-server'], options), 'exit');
    const given = process.env.SLIPWAY_ADB?.trim();
    const started = start(given || 'adb').catch((error: unknown) => {
      const packaged = !given && systemCode(error) === 'ENOENT' && packagedTool('adb');
      if (!packaged) throw error;
      return start(packaged);
    });
    await started.catch((cause: unknown) => {
      const why =
        systemCode(cause) === 'ENOENT'
          ? msg('{given} is not installed, or not on PATH', { given: given || 'adb' })
          : msg('adb does not start: {cause}', { cause: causeOf(cause) });
      throw new SlipwayError(
        'adb-missing',
        msg('No adb server runs at {name}, and {why}.', { name: this.name, why }),
        { cause },
      );
    });
  }

  /** Runs until the server goes away. */
  async #track(onList: () => void): Promise<never> {
    using sockets = new DisposableStack();
    const client = this.client(abortedWith(sockets));
    const tracker = await this.#soon(
      client.connection().then((opened) => request(opened, 'host:track-devices')),
    );
    let change = tracker.parser.readValue();
    for (;;) {
      // Its failure is met below.
      change.catch(() => {});
      // The tracker's own list lacks ports and transport ids.
      const list = await this.#ask(async (client) =>
        (await request(await client.connection(), 'host:devices-l')).parser.readValue(),
      );
      this.problem = undefined;
      await this.#publish(parseDeviceList(list.toString()));
      onList();
      // adb tells no tracker when a phone that was connecting turns out to be unauthorized.
      const unsettled = this.devices.some(({ state }) => state === 'offline');
      const { signal } = this.#closing;
      const changed = await Promise.race([
        abortable(change, signal),
        ...(unsettled ? [sleep(RETRY_MS, signal)] : []),
      ]);
      if (changed) change = tracker.parser.readValue();
    }
  }

  async #ask<T>(question: (client: Client) => Promise<T>): Promise<T> {
    using sockets = new DisposableStack();
    return await this.#soon(question(this.client(abortedWith(sockets))));
  }

  #soon<T>(work: Promise<T>): Promise<T> {
    return abortable(work, AbortSignal.any([this.#closing.signal, AbortSignal.timeout(CONNECT_MS)]));
  }

  #noAnswer(cause?: unknown): SlipwayError {
    return new SlipwayError('adb-missing', msg('No adb server answers at {name}.', { name: this.name }), {
      cause,
      remedy: remedyFor('adb-missing', 'noServer'),
    });
  }

  /** adb keeps a network phone's transport id through a reboot, so a change of state begins a new connection too. */
  async #publish(listed: readonly ListedDevice[]): Promise<void> {
    const before = new Map(this.devices.map((device) => [device.key, device]));
    const keyed = listed.map((device) => ({ ...device, key: JSON.stringify(device) }));
    // A connection keeps the port that it began with, also when a phone with the same serial comes.
    const added = await withPorts(
      keyed.filter(({ key }) => !before.has(key)),
      this.#listBus,
    );
    this.devices = keyed.map(
      (device) =>
        before.get(device.key) ?? {
          ...device,
          ...added.shift(),
          connection: `${this.name}/${++this.#connections}`,
        },
    );
    this.#onChange();
  }
}

function abortedWith(scope: DisposableStack): AbortSignal {
  return scope.adopt(new AbortController(), (controller) => controller.abort()).signal;
}
