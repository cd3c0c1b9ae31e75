import { connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { type AdbServer, askAdb } from './adb-server.ts';
import { listen } from './ports.ts';

/**
 * Stands before a real adb server, whose simulated phones come over TCP, and lists them on the USB
 * ports that `ports` gives by serial. All else passes through. `env` points the command at it.
 */
export async function usbHub(adb: AdbServer) {
  const ports = new Map<string, string>();
  const sockets = new Set<Socket>();
  const keep = (socket: Socket) => (sockets.add(socket.on('error', () => {})), socket);

  async function list() {
    const text = (await askAdb(adb.port, 'host:devices-l')).replace(/^(\S+) +\w+/gm, (start, serial) =>
      ports.has(serial) ? `${start} usb:${ports.get(serial)}` : start,
    );
    return `OKAY${text.length.toString(16).padStart(4, '0')}${text}`;
  }

  const server = createServer({ noDelay: true }, (client) =>
    keep(client).once('data', async (request) => {
      if (String(request).endsWith('host:devices-l')) return client.end(await list().catch(() => ''));
      const upstream = keep(connect({ ...adb.address, noDelay: true }));
      upstream.write(request);
      client.pipe(upstream).pipe(client);
    }),
  );
  const env = { ANDROID_ADB_SERVER_PORT: String(await listen(server)) };
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { ports, env };
}
