import dns from 'node:dns';
import { once } from 'node:events';
import { connect } from 'node:net';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test, vi } from 'vitest';
import { HASTY, served } from './served.ts';

const SERVER = `
  const { parentPort, workerData } = require('node:worker_threads');
  const server = require('node:http').createServer((_, response) => response.end('1'));
  server.listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => {
    parentPort.postMessage(server.address().port);
    Atomics.wait(workerData, 0, 0);
  });`;

/** Linux drops a SYN while a port's queue is full, and the client sends it again a second later. */
async function slowServer() {
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(SERVER, { eval: true, workerData: gate });
  const [port] = await once(worker, 'message');
  const queued = [1, 2].map(() => connect(port, '127.0.0.1').on('error', () => {}));
  await Promise.all(queued.map((socket) => once(socket, 'connect')));
  onTestFinished(async () => void (await worker.terminate()));
  function accept() {
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
  }
  return { port, accept };
}

test.runIf(process.platform === 'linux')(
  'a host whose IPv4 address takes a second to connect, and whose IPv6 address fails, is reached',
  async () => {
    const [{ port, accept }, { open }] = await Promise.all([slowServer(), served('http')]);
    const lookup = vi.spyOn(dns, 'lookup').mockImplementation((_host, _options, answer) => {
      setTimeout(accept, 400);
      const addresses = [
        { address: '127.0.0.1', family: 4 },
        { address: '::1', family: 6 },
      ];
      process.nextTick(answer, null, addresses);
    });
    vi.stubEnv('no_proxy', 'localhost');
    onTestFinished(() => {
      lookup.mockRestore();
      vi.unstubAllEnvs();
    });
    const source = open({ url: `http://localhost:${port}`, allowHttp: true, timings: HASTY });
    expect(String(await source.document('a.json', { limit: 10 }))).toBe('1');
    expect(lookup).toHaveBeenCalledOnce();
  },
);
