import { chmodSync, renameSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { packagedTool } from '../../../core/phone/android-tools.ts';
import type { Handset } from '../../../core/practice/handset.ts';
import { remove, temporaryFolder, writeFiles } from '../files.ts';
import { Pacer } from '../pacer.ts';
import { listen } from '../ports.ts';

export const PACKAGED_FASTBOOT = packagedTool('fastboot');

/** The real fastboot lists only USB, but talks to TCP too. This script lists the phones, and turns `-s` into a port. */
const SCRIPT = `#!/bin/sh
here=\${0%/*}
case $1 in
  devices) exec cat "$here/devices" ;;
  --version) exec "$here/real" --version ;;
  -s) ;;
  *) echo 'A call with no serial takes any phone.' >&2; exit 99 ;;
esac
wanted=$2
shift 2
while read -r serial usb port; do
  if [ "$wanted" = "$serial" ] || [ "$wanted" = "$usb" ]; then exec "$here/real" -s "tcp:127.0.0.1:$port" "$@"; fi
done <"$here/ports"
echo "< waiting for $wanted >" >&2
exec sleep 600
`;

const SPARSE = { magic: 0xed26ff3a, raw: 0xcac1, fill: 0xcac2 };

/** Stands in for the USB bus between the real fastboot and simulated bootloaders. `program` is for SLIPWAY_FASTBOOT. */
export class FastbootUsb implements Disposable {
  readonly folder = temporaryFolder('slipway-fastboot-');
  readonly program = join(this.folder, 'fastboot');
  readonly #cables = new Set<FastbootCable>();

  constructor(real = PACKAGED_FASTBOOT) {
    writeFiles(this.folder, { fastboot: SCRIPT, real: { symlink: real }, devices: '', ports: '' });
    chmodSync(this.program, 0o755);
  }

  async connect(phone: Handset, bytesPerSecond: () => number | undefined) {
    const cable = new FastbootCable(phone, bytesPerSecond, () => this.#list());
    cable.tcpPort = await listen(cable.server);
    this.#cables.add(cable);
    return cable;
  }

  [Symbol.dispose]() {
    for (const cable of this.#cables) cable.close();
    this.#cables.clear();
    remove(this.folder);
  }

  #list() {
    if (this.#cables.size === 0) return;
    const listed = [...this.#cables].filter(({ isUp }) => isUp);
    const lines = (line: (serial: string, usb: string, port: number) => string) =>
      listed
        .map(
          ({ phone, tcpPort }) => `${line(phone.serial, `usb:${phone.port ?? `9-${tcpPort}`}`, tcpPort)}\n`,
        )
        .join('');
    const files = {
      ports: lines((...words) => words.join(' ')),
      devices: lines((serial, usb) => `${serial.padEnd(22)} fastboot ${usb}`),
    };
    for (const [name, text] of Object.entries(files)) {
      writeFiles(this.folder, { draft: text });
      renameSync(join(this.folder, 'draft'), join(this.folder, name));
    }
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
        send(answer);
      } else if (size > traits.downloadBytes) send('FAILdata too large');
      else {
        send(`DATA${command.slice(9)}`);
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
