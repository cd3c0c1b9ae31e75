import { createServer, type Socket } from 'node:net';
import type { AdbServer } from '../adb-server.ts';
import { listen } from '../ports.ts';
import { type Device, Link } from './adbd.ts';

/** One way from the real adb server to a phone's adbd: its cable, or its network. */
export class Endpoint {
  address = '';
  link: Link | undefined;
  readonly #adb: AdbServer;
  readonly #device: () => Device | undefined;
  readonly #listener = createServer((socket) => this.#accept(socket));
  #known = false;
  #changes: Promise<unknown> = Promise.resolve();

  /** `device` gives nothing while no adbd answers here. */
  constructor(adb: AdbServer, device: () => Device | undefined) {
    this.#adb = adb;
    this.#device = device;
  }

  async listen() {
    return (this.address = `127.0.0.1:${await listen(this.#listener)}`);
  }

  stopListening() {
    this.#listener.close();
  }

  reconnect() {
    this.link?.freeze();
    void this.#inTurn(async () => {
      const { link } = this;
      if (!this.#known) return;
      this.#known = false;
      // The server hears first: otherwise it would keep the phone as offline, and dial it again by itself.
      await this.#adb.unplug(this.address).finally(() => link?.cut());
    });
    return this.#inTurn(async () => {
      if (!this.#listener.listening || !this.#device()) return;
      this.#known = true;
      await this.#adb.plug(this.address);
    });
  }

  /** A server that dies meanwhile finds its phones again when it resumes. */
  #inTurn(change: () => Promise<void>) {
    return (this.#changes = this.#changes.then(change).catch((error) => {
      if (!['ECONNREFUSED', 'ECONNRESET', 'EPIPE'].includes(error.code)) throw error;
    }));
  }

  #accept(socket: Socket) {
    const device = this.#device();
    if (!device) return socket.destroy();
    this.link?.cut();
    this.link = new Link(socket, device);
  }
}
