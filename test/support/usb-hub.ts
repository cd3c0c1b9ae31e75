import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { type AdbServer, askAdb } from './adb-server.ts';
import { phonesByAddress } from './phone/phone.ts';
import { listen } from './ports.ts';

const framed = (text: string) => Buffer.byteLength(text).toString(16).padStart(4, '0') + text;

/** Takes the first whole message off `bytes`, in adb's framing. */
function unframe(bytes: Buffer): [text: string, rest: Buffer] | undefined {
  const end = 4 + parseInt(bytes.toString('latin1', 0, 4), 16);
  return bytes.length >= end ? [bytes.toString('utf8', 4, end), bytes.subarray(end)] : undefined;
}

/**
 * Stands before a real adb server, whose simulated phones come over TCP, and lists each with its own `serial`
 * and `port`, as on USB. `ports` overrides a port, by serial. `portPrefix` is empty for the bare ports of the libusb
 * back end. All else passes through, `host:transport-id:N` too. `env` and `address` point at it.
 */
export async function startUsbHub(adb: AdbServer, { portPrefix = 'usb:' } = {}) {
  const ports = new Map<string, string>();
  const sockets = new Set<Socket>();
  const keep = (socket: Socket) => (sockets.add(socket.on('error', () => {})), socket);
  const serialAt = (address: string) => phonesByAddress.get(address)?.serial ?? address;

  function rewrite(list: string) {
    return list.replace(/^(\S+)(\s+)(\w+)/gm, (_, address, gap, state) => {
      const serial = serialAt(address);
      const shown = serial || '(no serial number)';
      if (gap === '\t') return `${shown}\t${state}`;
      const port = ports.get(serial) ?? phonesByAddress.get(address)?.port;
      return `${shown.padEnd(22)} ${state}${port ? ` ${portPrefix}${port}` : ''}`;
    });
  }

  /** Rewrites each list that the server sends, which for `track-devices` is one at every change. */
  async function relayLists(upstream: Socket, client: Socket) {
    let bytes: Buffer = Buffer.alloc(0);
    let greeted = false;
    for await (const chunk of upstream) {
      bytes = Buffer.concat([bytes, chunk]);
      if (!greeted && bytes.length < 4) continue;
      if (!greeted) client.write(bytes.subarray(0, 4));
      if (!greeted) [bytes, greeted] = [bytes.subarray(4), true];
      for (let next = unframe(bytes); next; next = unframe(bytes)) {
        client.write(framed(rewrite(next[0])));
        bytes = next[1];
      }
    }
    client.end();
  }

  async function serve(client: Socket, request: string) {
    const [, verb, serial, question = ''] =
      /^(host:transport:|host:tport:serial:)(.*)$/s.exec(request) ??
      /^(host-serial:)(.*)(:[\w-]+)$/s.exec(request) ??
      [];
    if (verb) {
      const listed = (await askAdb(adb.port, 'host:devices')).match(/^\S+/gm) ?? [];
      const found = listed.filter((address) => serialAt(address) === serial);
      if (found.length !== 1) {
        return client.end(
          `FAIL${framed(found.length ? 'more than one device' : `device '${serial}' not found`)}`,
        );
      }
      request = verb + found[0] + question;
    }
    const upstream = keep(connect({ ...adb.address, noDelay: true }));
    upstream.write(framed(request));
    client.on('close', () => upstream.destroy());
    if (/^host:(track-)?devices(-l)?$/.test(request)) return relayLists(upstream, client.resume());
    upstream.on('error', () => client.destroy());
    client.pipe(upstream).pipe(client);
  }

  const server = createServer({ noDelay: true }, (client) => {
    let bytes = Buffer.alloc(0);
    keep(client).on('data', function collect(chunk: Buffer) {
      bytes = Buffer.concat([bytes, chunk]);
      const [request, rest] = unframe(bytes) ?? [];
      if (request === undefined) return;
      client.pause().off('data', collect).unshift(rest);
      serve(client, request).catch(() => client.destroy());
    });
  });
  const address = { host: adb.host, port: await listen(server) };
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { ports, address, env: { ANDROID_ADB_SERVER_PORT: String(address.port) }, [Symbol.dispose]: close };
}

/** A hub that lasts until the test ends. */
export async function usbHub(...words: Parameters<typeof startUsbHub>) {
  const hub = await startUsbHub(...words);
  onTestFinished(hub[Symbol.dispose]);
  return hub;
}
