import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { never } from '../../../core/async/wait.ts';
import { problemOf } from '../../../core/errors.ts';
import { failure } from '../../support/failure.ts';
import { writeFiles } from '../../support/files.ts';
import { noise } from '../../support/tree/tarball.ts';
import { sha256 } from '../../support/tree/tree.ts';
import { HASTY, PATIENT, served } from './served.ts';

const DATA = noise(600_000);
const FILE = { path: '/pool/a', size: DATA.length };
const PORTAL = {
  status: 200,
  headers: { 'content-type': 'text/html; charset=utf-8' },
  body: '\ufeff\n<!doctype html><h1>Sign in</h1>',
};
const limit = { limit: 1000 };

async function start() {
  const site = await served();
  writeFiles(site.folder, { [FILE.path]: DATA, 'a.json': '{"a": 1}' });
  return site;
}

const download = (source, offset = 0, file = FILE, signal = never()) =>
  buffer(source.payload(file, offset, signal)).then(sha256);
const inTurn =
  (...faults) =>
  ({ attempt }) =>
    faults[attempt - 1];

describe('a document', () => {
  test('is sent once, and again only when it changes or is asked for fresh', async () => {
    const { folder, server, open } = await start();
    const fetch = async (more) => String(await open().document('a.json', { ...limit, ...more }));
    expect([await fetch(), await fetch(), server.sent.get('/a.json')]).toEqual(['{"a": 1}', '{"a": 1}', 8]);
    expect([await fetch({ fresh: true }), server.sent.get('/a.json')]).toEqual(['{"a": 1}', 16]);
    writeFiles(folder, { 'a.json': '{"a": 22}' });
    expect(await fetch()).toBe('{"a": 22}');
  });

  test("is found below the base's path, whatever its name holds", async () => {
    const { folder, server, open } = await start();
    writeFiles(folder, { 'base/a b+é%2e?#.json': '1' });
    expect(String(await open({ url: `${server.url}/base/` }).document('/a b+é%2e?#.json', limit))).toBe('1');
  });

  test('survives a busy server, a drop and silence', async () => {
    const { server, open } = await start();
    server.fault = inTurn({ status: 429 }, { status: 503 }, { dropAfter: 3 }, { silentAfter: 0 });
    expect(String(await open({ timings: { ...PATIENT, silenceMs: 300 } }).document('a.json', limit))).toBe(
      '{"a": 1}',
    );
  });

  test("is not a captive portal's page, and that page is not kept", async () => {
    const { server, open } = await start();
    server.fault = inTurn({ ...PORTAL, headers: { etag: '"portal"' } });
    const problem = await open().document('a.json', limit).catch(problemOf);
    expect(problem).toMatchObject({ code: 'network', remedy: expect.stringContaining('captive portal') });
    expect(String(await open().document('a.json', limit))).toBe('{"a": 1}');
    expect(server.requests[1].headers['if-none-match']).toBeUndefined();
  });

  test("is not a captive portal's page that is past the document's limit", async () => {
    const { server, open } = await start();
    server.fault = () => ({ ...PORTAL, body: PORTAL.body + ' '.repeat(100_000) });
    await expect(open().document('a.json', limit)).rejects.toThrow(failure('network', 'web page'));
  });

  test('is refused at the limit, without waiting for the rest', async () => {
    const { server, open } = await start();
    server.fault = () => ({ body: ' '.repeat(9000), silentAfter: 2000, chunked: true });
    await expect(open().document('a.json', limit)).rejects.toThrow(failure('too-large'));
  });

  test('comes from an HTTP-only server only where that is allowed', async () => {
    const { folder, open } = await served('http');
    writeFiles(folder, { 'a.json': '1' });
    await expect(open().document('a.json', limit)).rejects.toThrow(failure('tls'));
    expect(String(await open({ allowHttp: true }).document('a.json', limit))).toBe('1');
  });
});

describe('a payload', () => {
  test('resumes after each drop', async () => {
    const { server, open } = await start();
    server.fault = () => ({ dropAfter: 130_000 });
    expect(await download(open())).toBe(sha256(DATA));
    expect(server.requests.map(({ headers }) => headers.range).at(-1)).toMatch(/^bytes=[1-9]/);
  });

  test('gets through a link that drops before a whole buffer has arrived', async () => {
    const { server, open } = await start();
    server.fault = () => ({ body: DATA.subarray(0, 3000), dropAfter: 1000 });
    expect(await download(open(), 0, { ...FILE, size: 3000 })).toBe(sha256(DATA.subarray(0, 3000)));
  });

  test.each([{}, { chunked: true }])('resumes where the server ignores Range: %j', async (more) => {
    const { server, open } = await start();
    server.fault = ({ attempt }) => ({
      ...more,
      ignoreRange: true,
      dropAfter: [300_001, 50_000][attempt - 1],
    });
    expect(await download(open(), 1234)).toBe(sha256(DATA.subarray(1234)));
  });

  test('goes on where the server gives less than was asked for', async () => {
    const { server, open } = await start();
    server.fault = inTurn({
      status: 206,
      headers: { 'content-range': `bytes 5-99/${DATA.length}` },
      body: DATA.subarray(5, 100),
    });
    expect(await download(open(), 10)).toBe(sha256(DATA.subarray(10)));
  });

  test('is not taken from a range that starts too late', async () => {
    const { server, open } = await start();
    server.fault = () => ({
      status: 206,
      headers: { 'content-range': `bytes 50-99/${DATA.length}` },
      body: DATA.subarray(50, 100),
    });
    await expect(download(open(), 10)).rejects.toThrow(failure('network'));
  });

  test('is not asked for again because its reader is slow', async () => {
    const { server, open } = await start();
    const chunks = open({ timings: { ...PATIENT, silenceMs: 1000 } }).payload(FILE, 0, never());
    const first = (await chunks.next()).value;
    await setTimeout(1500);
    expect(sha256(Buffer.concat([first, await buffer(chunks)]))).toBe(sha256(DATA));
    expect(server.requests).toHaveLength(1);
  });

  test('survives silence in its middle', async () => {
    const { server, open } = await start();
    server.fault = inTurn({ silentAfter: 100_000 });
    expect(await download(open({ timings: { ...PATIENT, silenceMs: 300 } }))).toBe(sha256(DATA));
  });

  test.each([{ silentAfter: 0 }, { status: 502 }, { ignoreRange: true, dropAfter: 5 }])(
    'is given up where nothing new comes: %j',
    async (fault) => {
      const { server, open } = await start();
      server.fault = () => fault;
      await expect(
        download(open({ timings: { ...PATIENT, silenceMs: 200, patienceMs: 500 } }), 10),
      ).rejects.toThrow(failure('network', '/pool/a'));
    },
  );

  test.each([
    [{}, 0],
    [{}, 10],
    [{ chunked: true }, 0],
  ])('that is longer than the index says gives no byte too many: %j from %d', async (fault, offset) => {
    const { server, open } = await start();
    server.fault = () => fault;
    let have = offset;
    const reading = async () => {
      for await (const chunk of open().payload({ ...FILE, size: 100_000 }, offset, never()))
        have += chunk.length;
    };
    await expect(reading()).rejects.toThrow(failure('too-large', 'longer than the 100000 bytes'));
    expect(have).toBeLessThanOrEqual(100_000);
  });

  test('that is shorter just ends, for the checksum to judge', async () => {
    const { open } = await start();
    const file = { ...FILE, size: 700_000 };
    expect([await download(open(), 0, file), await download(open(), 650_000, file)]).toEqual([
      sha256(DATA),
      sha256(''),
    ]);
  });

  test.each([0, 5000])("is not a captive portal's page, from byte %d", async (offset) => {
    const { server, open } = await start();
    server.fault = () => ({ ...PORTAL, status: undefined, ignoreRange: true });
    await expect(download(open(), offset)).rejects.toThrow(failure('network', 'web page'));
  });

  test('is taken from a server that calls everything HTML', async () => {
    const { server, open } = await start();
    server.fault = () => ({ headers: PORTAL.headers, chunked: true });
    expect(await download(open())).toBe(sha256(DATA));
  });

  test('that is missing is named, and one that is forbidden is not asked for again', async () => {
    const { server, open } = await start();
    await expect(download(open(), 0, { ...FILE, path: '/none' })).rejects.toMatchObject({ missing: '/none' });
    server.fault = inTurn({ status: 403 });
    await expect(download(open())).rejects.toThrow(failure('network', '403'));
  });

  test('may be redirected to plain HTTP', async () => {
    const { folder, server, open } = await start();
    const plain = (await served('http', folder)).server;
    server.fault = ({ path }) => ({ status: 307, headers: { location: plain.url + path } });
    expect(await download(open({ timings: HASTY }), 10)).toBe(sha256(DATA.subarray(10)));
  });

  test("ends with its caller's reason, or as cancelled when the source closes", async () => {
    const { server, open } = await start();
    server.fault = () => ({ silentAfter: 1000 });
    const [source, caller] = [open(), new AbortController()];
    const [aborted, closed] = [caller.signal, never()].map((signal) =>
      download(source, 0, FILE, signal).catch((error) => error),
    );
    await vi.waitUntil(() => server.requests.length === 2, 30_000);
    caller.abort('stop');
    expect(await aborted).toBe('stop');
    await source.close();
    expect(problemOf(await closed).code).toBe('cancelled');
  });
});
