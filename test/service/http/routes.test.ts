import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { request } from 'node:http';
import { join, sep } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/scratch.ts';
import { serveBare, servePractice } from '../../support/served.ts';

const SOON = { timeout: 30_000 };

describe('the API', () => {
  it('refuses a bad request with its cause and a remedy', async () => {
    const { ask } = await servePractice();
    const cases = [
      ['GET /nothing', undefined, 404, 'no such route'],
      ['GET /history/7', undefined, 404, 'no job 7'],
      ['GET /history?limit=many', undefined, 400, 'limit'],
      ['POST /jobs', '[', 400, 'not a JSON object'],
      ['POST /jobs', { serials: [], order: { kind: 'update' } }, 400, 'serials'],
      ['POST /jobs', { serials: ['a'], order: { kind: 'update', wype: true } }, 400, 'wype'],
      ['POST /plan', { order: { kind: 'update', device: 'dinghy', channel: 'none' } }, 422, 'none'],
      ['PUT /settings/cache_limit', { value: 'lots' }, 400, 'lots'],
      ['PUT /settings/operator', { value: 'x'.repeat(300_000) }, 413, 'KiB'],
    ] as const;
    for (const [route, sent, status, cause] of cases) {
      expect(await ask(route, sent), route).toMatchObject({
        status,
        body: { message: expect.stringContaining(cause), remedy: expect.stringMatching(/\w/) },
      });
    }
  });

  it('takes a request with no Content-Length: one with no body, as from curl -X POST, or in chunks', async () => {
    const { origin, token } = (await serveBare()).served;
    const statusOf = async (method: string, path: string, chunks: string[]) => {
      const sent = request(`${origin}/api/v1${path}`, {
        method,
        headers: { Authorization: `Bearer ${token}` },
      });
      sent.removeHeader('Content-Length');
      if (chunks.length === 0) sent.removeHeader('Transfer-Encoding');
      for (const chunk of chunks) sent.write(chunk);
      const [response] = await once(sent.end(), 'response');
      return response.resume().statusCode;
    };
    expect(await statusOf('POST', '/line/drain', [])).toBe(204);
    expect(await statusOf('PUT', '/settings/operator', ['{"value":', '"Ada"}'])).toBe(204);
    expect(await statusOf('PUT', '/settings/operator', ['x'.repeat(300_000)])).toBe(413);
  });

  it("keeps settings, and a proxy's password, which it does not show", async () => {
    const { ask, station } = await serveBare();
    const { revision } = (await ask('GET /state')).body;
    const server = { address: 'https://images.example', proxy: 'http://ada:hunter2@proxy.example:3128' };
    await ask('PUT /profiles', { name: 'Ours', server });
    await ask('PUT /overrides', { reported: 'skiff', device: 'dinghy' });
    await ask('PUT /hooks/success', { command: ['label'], timeoutSeconds: 5 });

    const { body } = await ask('GET /settings');
    expect(JSON.stringify(body)).not.toMatch('hunter2');
    expect(body.overrides).toEqual([{ reported: 'skiff', device: 'dinghy' }]);
    expect(body.hooks).toContainEqual({ event: 'success', hook: { command: ['label'], timeoutSeconds: 5 } });
    await ask(
      'PUT /profiles',
      body.profiles.find(({ name }) => name === 'Ours'),
    );
    expect(station.stores.profiles.get('Ours')).toEqual(server);
    expect((await ask('GET /state')).body.revision).toBeGreaterThan(revision);
  });

  it('fetches ahead, prunes, mirrors and inspects', async () => {
    const { ask } = await servePractice();
    const folder = scratch();
    const mirror = join(folder, 'mirror');
    await ask('POST /cache/fetch', { channel: 'stable', device: 'dinghy' });
    await ask('POST /mirror', { folder: mirror, channels: ['stable'], devices: ['dinghy'] });
    await ask('POST /cache/fetch', { channel: 'stable', device: 'raft' });
    await expect
      .poll(async () => (await ask('GET /state')).body.tasks, SOON)
      .toMatchObject([
        { result: expect.stringMatching('Build 3 is in the cache') },
        { result: expect.stringContaining(`${mirror} holds`) },
        { problem: { code: 'unknown-device' } },
      ]);
    expect(existsSync(join(mirror, 'channels.json'))).toBe(true);
    expect((await ask('POST /inspect', { path: mirror })).body).toMatchObject({ kind: 'tree', problems: [] });
    expect((await ask(`GET /paths?prefix=${encodeURIComponent(join(folder, 'mi'))}`)).body).toEqual([
      mirror + sep,
    ]);

    expect((await ask('POST /cache/verify')).body).toContainEqual(expect.objectContaining({ sound: true }));
    await ask('POST /cache/prune', { keep: 0 });
    expect((await ask('GET /cache')).body.entries).toEqual([]);
  });

  it('keeps practice apart from the real station, and never lets it hide an armed line', async () => {
    const { ask, served } = await serveBare();
    expect((await ask('POST /practice/phones')).status).toBe(409);
    await ask('POST /line/arm', { recipe: { order: { kind: 'factory-reset' } }, consent: 'wipe' });
    expect((await ask('PUT /practice', { on: true })).body.code).toBe('busy');

    await ask('POST /line/drain');
    await ask('PUT /practice', { on: true });
    await ask('PUT /settings/operator', { value: 'Ada' });
    expect((await ask('GET /batches')).body).toEqual([]);
    await ask('PUT /practice', { on: false });
    expect((await ask('GET /state')).body).toMatchObject({ practice: null, phones: [] });
    expect(served.station.stores.settings.get('operator')).toBe('');
  });
});
