import { createServer } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { onTestFinished, vi } from 'vitest';
import { listen } from './ports.ts';

/** A proxy that tunnels to one server only, or does `instead`. */
export async function proxyTo(server, instead?) {
  const [tunnels, sockets] = [[], []];
  const proxy = createServer().on('connect', ({ url, headers }, socket) => {
    tunnels.push({ url, login: headers['proxy-authorization'] });
    sockets.push(socket.on('error', () => {}));
    if (instead) return instead(socket);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(new URL(server.url).port, '127.0.0.1'), socket, () => {});
  });
  const port = await listen(proxy);
  onTestFinished(() => {
    proxy.close();
    for (const socket of sockets) socket.destroy();
    vi.unstubAllEnvs();
  });
  for (const name of ['https_proxy', 'no_proxy', 'NO_PROXY']) vi.stubEnv(name, undefined);
  return { url: `http://me:secret@127.0.0.1:${port}`, tunnels };
}
