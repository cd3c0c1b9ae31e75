import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { packagedTool } from '../../../core/phone/android-tools.ts';
import type { Handset } from '../../../core/practice/handset.ts';
import { remove, temporaryFolder, writeFiles } from '../files.ts';
import { fixturePath } from '../fixtures.ts';
import { Pacer } from '../pacer.ts';
import { listen } from '../ports.ts';

export const PACKAGED_FASTBOOT = packagedTool('fastboot');

/** A device with one interface of fastboot's class, and its two endpoints. */
const DESCRIPTORS = Buffer.from(
  '1201000200000040d118e04e000101020301' +
    '0902200001010080fa' +
    '0904000002ff420304' +
    '07058102000200' +
    '07050102000200',
  'hex',
);
const DEVICES = 'sys/bus/usb/devices';
const SPARSE = { magic: 0xed26ff3a, raw: 0xcac1, fill: 0xcac2 };

function compileUsbFiles() {
  const library = fixturePath(`usb-files-${process.pid}.so`);
  if (!existsSync(library))
    execFileSync('cc', ['-shared', '-fPIC', '-o', library, join(import.meta.dirname, 'usb-files.c'), '-ldl']);
  return library;
}

/** A USB bus on which the real fastboot finds simulated bootloaders with its own code. `program` is for SLIPWAY_FASTBOOT. */
export class FastbootUsb implements Disposable {
  readonly folder = temporaryFolder('slipway-fastboot-');
  readonly program = join(this.folder, 'fastboot');
  readonly #cables = new Set<FastbootCable>();
  /** The port on which each cable is listed now. */
  readonly #listed = new Map<FastbootCable, string>();

  constructor(real = PACKAGED_FASTBOOT) {
    const script =
      '#!/bin/sh\nhere=${0%/*}\nSIMULATED_USB=$here LD_PRELOAD=$here/usb-files.so exec "$here/real" "$@"\n';
    writeFiles(this.folder, {
      fastboot: script,
      real: { symlink: real },
      'usb-files.so': { symlink: compileUsbFiles() },
    });
    mkdirSync(join(this.folder, DEVICES), { recursive: true });
    chmodSync(this.program, 0o755);
  }

  async connect(phone: Handset, bytesPerSecond: () => number | undefined) {
    const cable: FastbootCable = new FastbootCable(phone, bytesPerSecond, () => this.#list(cable));
    cable.tcpPort = await listen(cable.server);
    this.#cables.add(cable);
    return cable;
  }

  cableOf(phone: Handset) {
    return [...this.#cables].find((cable) => cable.phone === phone);
  }

  [Symbol.dispose]() {
    for (const cable of this.#cables) cable.close();
    this.#cables.clear();
    remove(this.folder);
  }

  #list(cable: FastbootCable) {
    if (!this.#cables.has(cable)) return;
    const { phone, tcpPort } = cable;
    const node = `dev/bus/usb/001/${tcpPort}`;
    if (this.#listed.has(cable))
      for (const path of [node, `${DEVICES}/${this.#listed.get(cable)}`]) remove(join(this.folder, path));
    this.#listed.delete(cable);
    if (!cable.isUp) return;
    const port = phone.port ?? `9-${tcpPort}`;
    writeFiles(join(this.folder, DEVICES, port), {
      busnum: '1\n',
      devnum: `${tcpPort}\n`,
      serial: `${phone.serial}\n`,
      [`${port}:1.0/interface`]: 'Android Bootloader Interface\n',
    });
    writeFiles(this.folder, { [node]: DESCRIPTORS });
    this.#listed.set(cable, port);
  }
}

/** One phone's end of fastboot's protocol over TCP: `FB01`, and then packets that each start with their length. */
export class FastbootCable {
  readonly phone: Handset;
  readonly server = createServer(
    { noDelay: true },
    (socket) => void this.#talk(socket).catch(() => socket.destroy()),
  );
  tcpPort = 0;
  /** So many of the next tries to claim the phone fail, as while another program has it open. */
  busyFor = 0;
  /** The link breaks once, when the phone is sent this command. It obeys, but its answer is lost. */
  losesAnswerTo: string | undefined;
  /** The link breaks once, inside the next download that has at least this size. */
  breaksInDownloadOf = Infinity;
  readonly #bytesPerSecond: () => number | undefined;
  readonly #onChange: () => void;
  readonly #sockets = new Set<Socket>();
  readonly #pacer = new Pacer();

  constructor(phone: Handset, bytesPerSecond: () => number | undefined, onChange: () => void) {
    this.phone = phone;
    this.#bytesPerSecond = bytesPerSecond;
    this.#onChange = onChange;
  }

  get isUp() {
    return this.phone.inFastboot && this.phone.plugged;
  }

  /** A moment later, so that a phone which restarts can still say OKAY. */
  reconnect() {
    const sockets = [...this.#sockets];
    setImmediate(() => sockets.forEach((socket) => socket.end()));
    this.#onChange();
  }

  close() {
    this.server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  async #talk(socket: Socket) {
    this.#sockets.add(socket.on('error', () => {}).on('close', () => this.#sockets.delete(socket)));
    const incoming = socket[Symbol.asyncIterator]();
    let held: Buffer = Buffer.alloc(0);
    const take = async (length: number) => {
      const parts = [held];
      for (let have = held.length; have < length; have += parts.at(-1).length) {
        const { value, done } = await incoming.next();
        if (done) throw new Error('closed');
        await this.#pacer.spend(value.length, this.#bytesPerSecond());
        parts.push(value);
      }
      const all = parts.length === 1 ? held : Buffer.concat(parts);
      held = all.subarray(length);
      return all.subarray(0, length);
    };
    const read = async () => take(Number((await take(8)).readBigUInt64BE()));
    const send = (text: string) => {
      const length = Buffer.alloc(8);
      length.writeBigUInt64BE(BigInt(Buffer.byteLength(text)));
      socket.write(Buffer.concat([length, Buffer.from(text)]));
    };
    await take(4);
    if (this.busyFor-- > 0) throw new Error('busy');
    socket.write('FB01');
    const { bootloader, traits } = this.phone;
    for (let data: Buffer = Buffer.alloc(0); ;) {
      const command = String(await read());
      const size = command.startsWith('download:') && parseInt(command.slice(9), 16);
      if (!this.isUp) throw new Error('unplugged');
      if (size === false) {
        const image = command.startsWith('flash:')
          ? unsparse(data, bootloader.images.get(command.slice(6)))
          : data;
        const answer = await bootloader.obey(command, image).then(
          (text) => `OKAY${text}`,
          ({ message }) => `FAIL${message}`,
        );
        if (!this.phone.plugged) throw new Error('unplugged');
        if (command === this.losesAnswerTo) {
          this.losesAnswerTo = undefined;
          throw new Error('no answer');
        }
        send(answer);
      } else if (size > traits.downloadBytes) send('FAILdata too large');
      else {
        send(`DATA${command.slice(9)}`);
        if (size >= this.breaksInDownloadOf) {
          this.breaksInDownloadOf = Infinity;
          throw new Error('broken');
        }
        const parts: Buffer[] = [];
        for (let have = 0; have < size; have += parts.at(-1).length) parts.push(await read());
        data = Buffer.concat(parts);
        send('OKAY');
      }
    }
  }
}

/** Lays a piece in Android's sparse format over what the partition holds. Any other image is taken as it is. */
function unsparse(image: Buffer, before: Buffer = Buffer.alloc(0)) {
  if (image.length < 28 || image.readUInt32LE() !== SPARSE.magic) return image;
  const [block, blocks, chunks] = [12, 16, 20].map((at) => image.readUInt32LE(at));
  const whole = Buffer.alloc(block * blocks);
  before.copy(whole);
  for (let chunk = 0, at = image.readUInt16LE(8), place = 0; chunk < chunks; chunk++) {
    const [kind, end, next] = [
      image.readUInt16LE(at),
      place + block * image.readUInt32LE(at + 4),
      at + image.readUInt32LE(at + 8),
    ];
    const body = image.subarray(at + image.readUInt16LE(10), next);
    if (kind === SPARSE.raw) body.copy(whole, place);
    if (kind === SPARSE.fill) whole.fill(body, place, end);
    [at, place] = [next, end];
  }
  return whole;
}
