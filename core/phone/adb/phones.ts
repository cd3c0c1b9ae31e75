import type { DeviceClient } from '@devicefarmer/adbkit';
import { Emitter } from '../../async/emitter.ts';
import { type Problem, SlipwayError } from '../../errors.ts';
import { type Attachment, modeOf, type Phone, type PhoneSource } from '../phone.ts';
import { unreachable } from '../presence.ts';
import type { AdbAddress } from './address.ts';
import { Link } from './link.ts';
import { AdbPhone } from './phone.ts';
import { AdbServer } from './server.ts';

const STALL_MS = 12_000;

/** The phones of one or more adb servers. */
export class AdbPhones implements PhoneSource {
  readonly changed = new Emitter();
  readonly #servers: readonly AdbServer[];
  readonly #stallMs: number;
  #attached = new Map<string, { attachment: Attachment; server: AdbServer }>();
  #summary = '';
  #started: Promise<unknown> | undefined;

  constructor(addresses: readonly AdbAddress[], stallMs = STALL_MS) {
    const distinct = new Map(addresses.map((address) => [JSON.stringify(address), address]));
    // Any but the first is most likely a tunnel, which could not come back once a new server had its port.
    this.#servers = [...distinct.values()].map(
      (address, at) => new AdbServer(address, at === 0, () => this.#gather()),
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
    if (problem && this.#servers.every((server) => server.problem))
      throw new SlipwayError(problem.code, problem.message, problem);
  }

  list(): Attachment[] {
    return [...this.#attached.values()].map(({ attachment }) => attachment);
  }

  find(serial: string): Attachment | undefined {
    return this.#attached.get(serial)?.attachment;
  }

  phone(serial: string): Phone {
    // Looked up for each request, since a phone may be moved to another server's cable.
    const device = (until: AbortSignal): DeviceClient => {
      const found = this.#attached.get(serial);
      if (!found || !modeOf(found.attachment)) throw unreachable(serial, found?.attachment);
      return found.server.client(until).getDevice(serial);
    };
    return new AdbPhone(new Link(serial, device), () => this.find(serial), this.#stallMs);
  }

  close(): Promise<void> {
    for (const server of this.#servers) server.close();
    return Promise.resolve();
  }

  #gather(): void {
    this.#attached = new Map();
    for (const server of this.#servers) {
      for (const seen of server.attachments) {
        const port = seen.port && this.#servers.length > 1 ? `${server.name}/${seen.port}` : seen.port;
        const twin = this.find(seen.serial);
        // A phone that has just rebooted can linger as an offline entry beside its new one.
        if (twin && seen.state === 'offline') continue;
        const state = twin && twin.state !== 'offline' ? 'duplicate' : seen.state;
        this.#attached.set(seen.serial, { attachment: { ...seen, port, state }, server });
      }
    }
    const summary = JSON.stringify([this.list(), this.problem]);
    if (summary === this.#summary) return;
    this.#summary = summary;
    this.changed.emit();
  }
}
