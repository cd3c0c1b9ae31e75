import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { request } from 'node:https';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { hostTree } from '../../../service/host/host.ts';
import { porter } from '../../support/porter.ts';

async function hosted() {
  const shop = porter();
  const { path } = (await shop.publish()).full.files[0];
  const options = { folder: shop.tree.folder, home: shop.home, port: 0 };
  const host = await hostTree(options);
  onTestFinished(() => host[Symbol.asyncDispose]());
  async function get(path, headers = {}, method = 'GET') {
    const ca = readFileSync(host.certificate);
    const [response] = await once(request(host.url, { path, headers, method, ca }).end(), 'response');
    return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
  }
  return { shop, options, host, get, path, bytes: readFileSync(shop.file(path)) };
}

test('a client that trusts its certificate reads the tree, and one that does not is refused', async () => {
  const { shop, host } = await hosted();
  expect(host.url).toMatch(/^https:\/\/127\.0\.0\.1:\d+$/);
  const station = await shop.client({ address: host.url, ca: host.certificate });
  expect((await station.track('stable', 'mako')).index.images).toHaveLength(1);
  await shop.publish();
  station.refresh();
  expect((await station.track('stable', 'mako')).index.images).toHaveLength(3);
  await expect((await shop.client({ address: host.url })).catalogue()).rejects.toMatchObject({ code: 'tls' });
});

test('answers ranges and conditional requests', async () => {
  const { get, path, bytes } = await hosted();
  const whole = await get(path);
  expect(whole).toMatchObject({ status: 200, body: bytes, headers: { 'accept-ranges': 'bytes' } });
  expect(await get(path, { range: 'bytes=10-' })).toMatchObject({
    status: 206,
    body: bytes.subarray(10),
    headers: { 'content-range': `bytes 10-${bytes.length - 1}/${bytes.length}` },
  });
  expect((await get(path, { range: 'bytes=-5' })).body).toEqual(bytes.subarray(-5));
  expect((await get(path, { range: `bytes=${bytes.length}-` })).status).toBe(416);
  expect((await get(path, { 'if-none-match': whole.headers.etag })).status).toBe(304);
});

test('serves the files of the tree and nothing else', async () => {
  const { get } = await hosted();
  const paths = [
    '/gpg/blacklist.tar.xz',
    '/pool/',
    '/pool',
    '/.lock',
    '/../home/keys/archive-master.key',
    '/%2e%2e/home/keys/archive-master.key',
    '/%',
  ];
  const answers = await Promise.all(paths.map((path) => get(path)));
  expect(answers.map(({ status }) => status)).toEqual([404, 404, 404, 404, 403, 403, 400]);
  expect((await get('/channels.json', {}, 'PUT')).status).toBe(405);
});

test('keeps its certificate from run to run, and its key private', async () => {
  const { options, host } = await hosted();
  const first = readFileSync(host.certificate, 'utf8');
  await using again = await hostTree(options);
  expect(readFileSync(again.certificate, 'utf8')).toBe(first);
  expect(first).not.toContain('PRIVATE');
  expect(statSync(join(dirname(host.certificate), 'private.pem')).mode & 0o777).toBe(0o600);
});

test('refuses a port in use, and a folder that is no tree', async () => {
  const { shop, options, host } = await hosted();
  await expect(hostTree({ ...options, port: Number(new URL(host.url).port) })).rejects.toMatchObject({
    code: 'busy',
  });
  await expect(hostTree({ ...options, folder: shop.file('pool') })).rejects.toThrow(/not a published tree/);
});
