import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { Pacer } from '../pacer.ts';

const HEADER = 24;
const AUTH_TOKEN = 1;
const AUTH_PUBLIC_KEY = 3;

export type Service = (stream: Stream) => Promise<void>;

export interface Device {
  readonly banner: string;
  readonly old: boolean;
  readonly allowsHost: () => boolean;
  readonly bytesPerSecond: () => number | undefined;
  readonly service: (name: string) => Service | undefined;
}

class ByteQueue {
  length = 0;
  readonly #chunks: Buffer[] = [];

  add(chunk: Buffer) {
    this.#chunks.push(chunk);
    this.length += chunk.length;
  }

  take(count: number) {
    const parts: Buffer[] = [];
    for (let left = count; left > 0; left -= parts.at(-1).length) {
      const first = this.#chunks.shift();
      parts.push(first.subarray(0, left));
      if (first.length > left) this.#chunks.unshift(first.subarray(left));
    }
    this.length -= count;
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }
}

/** One service's conversation. The host may send its next packet only once the last has been asked for. */
export class Stream {
  readonly #closing = new AbortController();
  readonly signal = this.#closing.signal;
  readonly #link: Link;
  readonly #ids: [local: number, remote: number];
  readonly #arrived: Buffer[] = [];
  readonly #bytes = new ByteQueue();
  #mayWrite = true;
  /** A shell reads and writes at the same time. */
  readonly #waiting: (() => void)[] = [];

  constructor(link: Link, ids: [number, number]) {
    this.#link = link;
    this.#ids = ids;
  }

  async read(count: number) {
    while (this.#bytes.length < count) {
      await this.#until(() => this.#arrived.length > 0);
      const packet = this.#arrived.shift();
      this.#bytes.add(packet);
      await this.#link.carry(packet.length);
      this.#link.send('OKAY', ...this.#ids);
    }
    return this.#bytes.take(count);
  }

  async write(data: Buffer) {
    for (let at = 0; at < data.length; at += this.#link.packetBytes) {
      const packet = data.subarray(at, at + this.#link.packetBytes);
      await this.#link.carry(packet.length);
      this.#mayWrite = false;
      this.#link.send('WRTE', ...this.#ids, packet);
      await this.#until(() => this.#mayWrite);
    }
  }

  /** Waits for a test's hook, which may never settle, for as long as the stream is open. */
  async during<T>(work: T | Promise<T>) {
    let settled = false;
    const settle = () => {
      settled = true;
      this.#wake();
    };
    Promise.resolve(work).then(settle, settle);
    await this.#until(() => settled);
    return work;
  }

  receive(command: string, data?: Buffer) {
    if (command === 'WRTE') this.#arrived.push(data);
    if (command === 'OKAY') this.#mayWrite = true;
    if (command === 'CLSE') this.#closing.abort();
    this.#wake();
  }

  async #until(holds: () => boolean) {
    while (!holds()) {
      this.signal.throwIfAborted();
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
  }

  #wake() {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}

/** adbd's end of one connection from the adb server. */
export class Link {
  readonly packetBytes: number;
  readonly #socket: Socket;
  readonly #device: Device;
  readonly #streams = new Map<number, Stream>();
  readonly #pacer = new Pacer();
  #lastId = 0;
  #frozen = false;

  constructor(socket: Socket, device: Device) {
    this.packetBytes = device.old ? 4096 : 1 << 20;
    this.#socket = socket.setNoDelay();
    this.#device = device;
    const wire = new ByteQueue();
    let header: Buffer | undefined;
    socket.on('data', (chunk: Buffer) => {
      wire.add(chunk);
      while (!this.#frozen && wire.length >= (header?.readUInt32LE(12) ?? HEADER)) {
        if (header) this.#dispatch(header, wire.take(header.readUInt32LE(12)));
        header = header ? undefined : wire.take(HEADER);
      }
    });
    socket.on('error', () => {}).on('close', () => this.cut());
  }

  send(command: string, first: number, second: number, data: Buffer = Buffer.alloc(0)) {
    const name = Buffer.from(command).readUInt32LE();
    const sum = data.reduce((total, byte) => total + byte, 0);
    const header = Uint32Array.of(name, first, second, data.length, sum, ~name);
    if (!this.#frozen) this.#socket.write(Buffer.concat([Buffer.from(header.buffer), data]));
  }

  carry(bytes: number) {
    return this.#pacer.spend(bytes, this.#device.bytesPerSecond());
  }

  greet() {
    const version = this.#device.old ? 0x01000000 : 0x01000001;
    this.send('CNXN', version, this.packetBytes, Buffer.from(this.#device.banner));
  }

  /** Stops every service, and answers nothing more. */
  freeze() {
    this.#frozen = true;
    for (const stream of this.#streams.values()) stream.receive('CLSE');
  }

  cut() {
    this.freeze();
    this.#socket.destroy();
  }

  #dispatch(header: Buffer, data: Buffer) {
    const [command, first, second] = [
      header.toString('latin1', 0, 4),
      header.readUInt32LE(4),
      header.readUInt32LE(8),
    ];
    if (command === 'OPEN') return void this.#open(first, String(data).replace(/\0$/, ''));
    if (command !== 'CNXN' && command !== 'AUTH') return this.#streams.get(second)?.receive(command, data);
    if (this.#device.allowsHost()) return this.greet();
    // Each signature is turned down. Once the host offers its key, the phone waits for its owner.
    if (first !== AUTH_PUBLIC_KEY) this.send('AUTH', AUTH_TOKEN, 0, randomBytes(20));
  }

  async #open(remote: number, name: string) {
    const service = this.#device.service(name);
    if (!service) return this.send('CLSE', 0, remote);
    const local = ++this.#lastId;
    const stream = new Stream(this, [local, remote]);
    this.#streams.set(local, stream);
    this.send('OKAY', local, remote);
    try {
      await service(stream);
    } catch (error) {
      if (!stream.signal.aborted) throw error;
    } finally {
      this.#streams.delete(local);
      if (!stream.signal.aborted) this.send('CLSE', local, remote);
    }
  }
}
