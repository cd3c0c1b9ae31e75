import { expect, onTestFinished, test, vi } from 'vitest';
import { followSystemProxy } from '../../../core/repository/proxy.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { freePort } from '../../support/ports.ts';
import { proxyTo } from '../../support/proxy.ts';
import { PATIENT, served } from './served.ts';

async function start() {
  const site = await served();
  writeFiles(site.folder, { 'a.json': '1' });
  return {
    ...site,
    fetch: async (options) => String(await site.open(options).document('a.json', { limit: 10 })),
  };
}

test('refuses a certificate that it does not know, and a port that does not speak TLS', async () => {
  const { fetch } = await start();
  await expect(fetch({ ca: undefined })).rejects.toThrow(failure('tls', 'cannot be trusted'));
  const url = (await served('http')).server.url.replace('http', 'https');
  await expect(fetch({ url })).rejects.toThrow(failure('tls'));
});

test('gives up sooner on a server that has never answered', async () => {
  const { fetch } = await start();
  const timings = { ...PATIENT, patienceMs: 3_600_000, refusedMs: 200 };
  await expect(fetch({ url: `https://127.0.0.1:${await freePort()}`, timings })).rejects.toThrow(
    failure('network', 'ECONNREFUSED'),
  );
});

test('follows a relative redirect, but not for ever and not off the web', async () => {
  const { server, fetch } = await start();
  const to = (location) => ({ status: 301, headers: { location } });
  server.fault = ({ path }) => path === '/old/a.json' && to('../a.json');
  expect(await fetch({ url: `${server.url}/old` })).toBe('1');
  server.fault = () => to('/a.json');
  await expect(fetch()).rejects.toThrow(failure('network', 'redirects more than'));
  server.fault = () => to('file:///a.json');
  await expect(fetch()).rejects.toThrow('not an HTTP or HTTPS address');
});

test.each([429, 503])('gives up at once on a %d whose Retry-After is beyond its patience', async (status) => {
  const { server, fetch } = await start();
  server.fault = () => ({ status, headers: { 'retry-after': '3600' } });
  await expect(fetch()).rejects.toThrow(failure('network', String(status)));
  expect(server.requests).toHaveLength(1);
});

test('goes through the proxy that is given, or that HTTPS_PROXY names, save for NO_PROXY', async () => {
  const { server, fetch } = await start();
  const { url, tunnels } = await proxyTo(server);
  expect(await fetch({ proxy: url })).toBe('1');
  expect(tunnels).toEqual([{ url: new URL(server.url).host, login: `Basic ${btoa('me:secret')}` }]);
  vi.stubEnv('HTTPS_PROXY', url);
  expect([await fetch(), tunnels.length]).toEqual(['1', 2]);
  vi.stubEnv('NO_PROXY', '127.0.0.1');
  expect([await fetch(), tunnels.length]).toEqual(['1', 2]);
});

test('takes an HTTPS_PROXY with no scheme, as curl does, and names one that is no address', async () => {
  const { server, fetch } = await start();
  const { url, tunnels } = await proxyTo(server);
  vi.stubEnv('HTTPS_PROXY', new URL(url).host);
  expect([await fetch(), tunnels.length]).toEqual(['1', 1]);
  vi.stubEnv('HTTPS_PROXY', 'http://me:secret@not an address');
  await expect(fetch()).rejects.toThrow(failure('network', /^(?!.*secret).*HTTPS_PROXY/));
});

test("follows the system's proxy, unless another is given", async () => {
  const { server, fetch } = await start();
  const [system, given] = [await proxyTo(server), await proxyTo(server)];
  for (const name of ['HTTPS_PROXY', 'http_proxy', 'HTTP_PROXY']) vi.stubEnv(name, undefined);
  onTestFinished(() => followSystemProxy(undefined));
  const tunnels = () => [system.tunnels.length, given.tunnels.length];

  followSystemProxy(async () => `QUIC 127.0.0.1:1; PROXY ${new URL(system.url).host}; DIRECT`);
  expect([await fetch(), tunnels()]).toEqual(['1', [1, 0]]);
  expect([await fetch({ proxy: given.url }), tunnels()]).toEqual(['1', [1, 1]]);
  followSystemProxy(async () => `DIRECT; PROXY ${new URL(system.url).host}`);
  expect([await fetch(), tunnels()]).toEqual(['1', [1, 1]]);
  followSystemProxy(async () => 'QUIC 127.0.0.1:1');
  await expect(fetch()).rejects.toThrow(failure('network', 'QUIC'));
});

test('does not try a refused login on a proxy again', async () => {
  const { server, fetch } = await start();
  const { url, tunnels } = await proxyTo(server, (socket) =>
    socket.end('HTTP/1.1 407 No\r\ncontent-length: 0\r\n\r\n'),
  );
  await expect(fetch({ proxy: url, timings: { ...PATIENT, patienceMs: 3000 } })).rejects.toThrow(
    failure('network', /proxy.*407/i),
  );
  expect(tunnels).toHaveLength(1);
});

test.each([
  ['hangs up', (socket) => socket.end()],
  ['says nothing', () => {}],
  ['opens a tunnel to nowhere', (socket) => socket.write('HTTP/1.1 200 OK\r\n\r\n')],
])('gives up on a proxy that %s', async (_, instead) => {
  const { server, fetch } = await start();
  const { url, tunnels } = await proxyTo(server, instead);
  await expect(
    fetch({ proxy: url, timings: { ...PATIENT, silenceMs: 200, patienceMs: 500 } }),
  ).rejects.toThrow(failure('network'));
  expect(tunnels.length).toBeLessThan(10);
});
