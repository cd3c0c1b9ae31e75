import { Emitter } from '../../async/emitter.ts';
import { errorOf, type Problem } from '../../errors.ts';
import type { Mode, Session } from '../session.ts';
import { Trace } from '../trace.ts';
import { type AdbTarget, type Attachment, type Sideload, type Transport, unreachable } from '../transport.ts';
import { OWN_BUS } from '../usb/ports.ts';
import type { AdbAddress } from './address.ts';
import { Link } from './link.ts';
import { type Connection, request } from './request.ts';
import { AdbServer } from './server.ts';
import { AdbSession } from './session.ts';
import { sideload } from './sideload.ts';

const STALL_MS = 12_000;

/** The phones of one or more adb servers. */
export class AdbTransport implements Transport {
  readonly changed = new Emitter();
  readonly #servers: readonly AdbServer[];
  readonly #stallMs: number;
  #summary = '';
  #started: Promise<unknown> | undefined;

  constructor(addresses: readonly AdbAddress[], stallMs = STALL_MS, listBus = OWN_BUS) {
    const distinct = new Map(addresses.map((address) => [JSON.stringify(address), address]));
    // Any but the first is most likely a tunnel, which could not come back once a new server had its port.
    this.#servers = [...distinct.values()].map(
      (address, at) => new AdbServer(address, at === 0, () => this.#tellChange(), listBus),
    );
    this.#stallMs = stallMs;
  }

  get problem(): Problem | undefined {
    return this.#servers.find(({ problem }) => problem)?.problem;
  }

  async start(): Promise<void> {
    await (this.#started ??= Promise.all(this.#servers.map((server) => server.start())));
    const { problem } = this;
    // One server of several being down leaves the others' phones usable.
    if (problem && this.#servers.every((server) => server.problem)) throw errorOf(problem);
  }

  list(): Attachment[] {
    return this.#servers.flatMap(({ name, devices }) =>
      devices.map(({ serial, state, port, awaitsSideload, connection }) => ({
        serial,
        state,
        port: port && this.#servers.length > 1 ? `${name}/${port}` : port,
        connection,
        ...(awaitsSideload && { awaitsSideload }),
      })),
    );
  }

  open(attachment: Attachment, mode: Mode, trace = new Trace()): Session {
    return new AdbSession(this.#linkTo(attachment, trace), mode, this.#stallMs);
  }

  sideload(attachment: Attachment, offer: Sideload, trace: Trace, signal: AbortSignal): Promise<boolean> {
    return sideload(this.#linkTo(attachment, trace), offer, signal);
  }

  adbTargetOf(connection: string): AdbTarget | undefined {
    for (const { name, devices } of this.#servers) {
      const device = devices.find((listed) => listed.connection === connection);
      if (device) return { server: name, transportId: device.transportId };
    }
    return undefined;
  }

  #linkTo({ serial, connection }: Attachment, trace: Trace): Link {
    const connect = async (until: AbortSignal): Promise<Connection> => {
      for (const server of this.#servers) {
        const device = server.devices.find((listed) => listed.connection === connection);
        if (!device) continue;
        const { transportId } = device;
        const address = transportId ? `host:transport-id:${transportId}` : `host:transport:${serial}`;
        return request(await server.client(until).connection(), address);
      }
      throw unreachable(serial, undefined);
    };
    return new Link(serial, connect, trace);
  }

  close(): Promise<void> {
    for (const server of this.#servers) server.close();
    return Promise.resolve();
  }

  #tellChange(): void {
    const summary = JSON.stringify([this.list(), this.problem]);
    if (summary === this.#summary) return;
    this.#summary = summary;
    this.changed.emit();
  }
}
