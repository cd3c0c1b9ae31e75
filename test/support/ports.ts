import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';

export async function listen(server: Server, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

/**
 * A loopback port that nothing listens on. It lies below those that the system hands out by itself, so that
 * another test's server or connection does not take it in the meantime.
 */
export async function freePort() {
  for (;;) {
    const server = createServer();
    try {
      const port = await listen(server, randomInt(10_000, 32_768));
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
}
