import { once } from 'node:events';
import { get } from 'node:http';
import { hostname } from 'node:os';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createApp } from '../../../service/http/app.ts';
import { StationHost } from '../../../service/http/station-host.ts';
import { StateStream } from '../../../service/http/state-stream.ts';
import { listRoutes } from '../../../service/http/routes.ts';
import { bareStation, serveBare } from '../../support/served.ts';

/** fetch() would not send a Host header of its caller's choice. */
async function statusWith({ origin, token }, headers: object, path = '/api/v1/state') {
  const request = get(origin, { path, headers: { Authorization: `Bearer ${token}`, ...headers } });
  const [response] = await once(request, 'response');
  response.resume();
  return response.statusCode;
}

describe('the token', () => {
  it('is needed by every route', async () => {
    const { served } = await serveBare();
    const routes = listRoutes().map(([key]) => key.replace(' ', ' /api/v1').replace(/\{\w+\}/g, '1'));
    for (const route of [...routes, 'GET /metrics', 'GET /api/v1/openapi.json']) {
      const [method, path] = route.split(' ');
      const response = await fetch(served.origin + path, { method });
      expect([route, response.status]).toEqual([route, 401]);
      expect(response.headers.get('WWW-Authenticate')).toBe('Bearer');
    }
  });

  it('must be whole, and in the header', async () => {
    const { served } = await serveBare();
    const { token } = served;
    for (const Authorization of [`Bearer ${token.slice(1)}`, `Bearer ${token}x`, `Basic ${token}`, 'Bearer'])
      expect(await statusWith(served, { Authorization })).toBe(401);
    expect(await statusWith(served, { Authorization: '' }, `/api/v1/state?token=${token}`)).toBe(401);
    expect(await statusWith(served, {})).toBe(200);
    expect(new URL(served.url).hash).toBe(`#token=${token}`);
  });

  it('cannot be set to one that is easy to guess', async () => {
    await expect(serveBare({ token: 'secret' })).rejects.toMatchObject({
      code: 'usage',
    });
  });
});

describe('a station on loopback', () => {
  it('answers only to a loopback name, on any port', async () => {
    const { served } = await serveBare();
    for (const Host of ['localhost:9000', '127.0.0.1', '[::1]:9000'])
      expect(await statusWith(served, { Host }), Host).toBe(200);
    for (const Host of ['other.example', '127.0.0.1.other.example', 'localhost.other.example', '192.0.2.1'])
      for (const path of ['/', '/api/v1/state'])
        expect(await statusWith(served, { Host }, path), Host).toBe(403);
  });

  it('turns away pages of other sites, even with the token', async () => {
    const { served } = await serveBare();
    for (const Origin of ['https://other.example', 'null', 'http://127.0.0.1:1'])
      expect(await statusWith(served, { Origin }), Origin).toBe(403);
    expect(await statusWith(served, { Origin: served.origin })).toBe(200);
  });

  it('serves the window under a strict policy, and no file beside it', async () => {
    const { served } = await serveBare();
    const { status, headers } = await fetch(served.origin);
    expect(status).toBe(200);
    expect(headers.get('Content-Security-Policy')).toMatch(/default-src 'none'; script-src 'self';/);
    expect(headers.get('Content-Security-Policy')).not.toMatch(/unsafe/);
    expect(headers.get('Access-Control-Allow-Origin')).toBeNull();
    for (const path of ['/../slipway.js', '/%2e%2e/slipway.js', '/..%2fslipway.js'])
      expect(await statusWith(served, {}, path), path).toBeOneOf([400, 404]);
  });

  it('says so when its port is taken', async () => {
    const { served } = await serveBare();
    const port = Number(new URL(served.origin).port);
    await expect(serveBare({ port })).rejects.toMatchObject({
      code: 'busy',
    });
  });
});

describe('a station on the network', () => {
  /** The app alone, with no socket, since tests listen only on loopback. */
  async function onNetwork() {
    const stationHost = await StationHost.open({ open: bareStation });
    onTestFinished(() => stationHost[Symbol.asyncDispose]());
    using stateStream = new StateStream(stationHost.changed, () => null);
    const app = createApp(stationHost, stateStream, '0.0.0.0', 'token');
    return async (host: string, method: string, path: string, body?: object) => {
      const headers = { host, Authorization: 'Bearer token' };
      return (await app.request(`/api/v1${path}`, { method, headers, body: JSON.stringify(body) })).status;
    };
  }

  it('answers to its own name or an address, and to no other name', async () => {
    const statusOf = await onNetwork();
    expect(await statusOf(`${hostname()}:8750`, 'GET', '/state')).toBe(200);
    expect(await statusOf('192.0.2.1:8750', 'GET', '/state')).toBe(200);
    expect(await statusOf('other.example', 'GET', '/state')).toBe(403);
  });

  it("shows neither a hook's arguments and output, nor a proxy's token", async () => {
    await using stationHost = await StationHost.open({ open: bareStation });
    using stateStream = new StateStream(stationHost.changed, () => null);
    const { station } = stationHost;
    const command = [process.execPath, '-e', 'console.error(process.argv[1]); process.exit(1)', 'secret'];
    station.stores.hooks.set('failure', { command, timeoutSeconds: 60 });
    station.stores.profiles.set('Plant', {
      address: 'https://images.test',
      proxy: 'http://secret@proxy.test',
    });
    const job = station.start('absent', { kind: 'factory-reset' });
    job.cancel();
    expect((await job.ended).warnings.join()).toContain('secret');

    const app = createApp(stationHost, stateStream, '0.0.0.0', 'token');
    const headers = { host: 'localhost', Authorization: 'Bearer token' };
    for (const [path, shown] of [
      ['/settings', 'proxy.test'],
      ['/history', 'failure hook'],
    ]) {
      const answer = await (await app.request(`/api/v1${path}`, { headers })).text();
      expect([answer.includes(shown), answer.includes('secret')]).toEqual([true, false]);
    }
  });

  it('sets no hook, writes no mirror and lists no folder', async () => {
    const statusOf = await onNetwork();
    expect(await statusOf('localhost', 'PUT', '/hooks/before', { command: ['true'] })).toBe(403);
    expect(await statusOf('localhost', 'DELETE', '/hooks/before')).toBe(403);
    expect(await statusOf('localhost', 'POST', '/mirror')).toBe(403);
    const order = { kind: 'backup', backupFolder: '/elsewhere' };
    expect(await statusOf('localhost', 'POST', '/jobs', { serials: ['A'], order })).toBe(403);
    expect(await statusOf('localhost', 'GET', '/paths?prefix=')).toBe(403);
  });
});
