import { describe, expect, test } from 'vitest';
import { jobsIn, networkTo, storesAt, usePostgres } from '../../support/floor.ts';
import { expectDescribed, expectToFit } from '../../support/openapi.ts';
import { lacksPostgres, PASSWORD } from '../../support/postgres.ts';
import { recordJob } from '../../support/records.ts';
import { scratch } from '../../support/scratch.ts';
import { bareStation, serveBare, servePractice } from '../../support/served.ts';
import { eventually } from '../../support/story.ts';

/** Follows GET /history/events. `next` gives the id and the serial of the next job. */
async function follow({ origin, token }, query = '', headers = {}) {
  const response = await fetch(`${origin}/api/v1/history/events${query}`, {
    headers: { Authorization: `Bearer ${token}`, ...headers },
  });
  const chunks = response.body.pipeThrough(new TextDecoderStream()).values();
  let text = '';
  async function next() {
    for (;;) {
      const [whole, id, data] = /^[^]*?id: (\d+)\nevent: job\ndata: (.*)\n\n/.exec(text) ?? [];
      if (!whole) text += (await chunks.next()).value;
      else {
        text = text.slice(whole.length);
        expectToFit(['components', 'schemas', 'JobRecord'], JSON.parse(data));
        return { id, serial: JSON.parse(data).serial };
      }
    }
  }
  return { status: response.status, next, [Symbol.asyncDispose]: async () => void (await chunks.return()) };
}

test('real answers fit their schemas, and a wrong one does not', async () => {
  const { ask, station, serials } = await servePractice([{}, { fault: 'low-battery' }]);
  const order = { kind: 'update', channel: 'stable' };
  const answers = async (route, body?) => {
    const answer = await ask(route, body);
    expect(answer.status, route).toBe(200);
    return answer.body;
  };
  await answers('POST /plan', { serial: serials[0], order });
  const check = async (models) => (await ask('POST /line/check', { recipe: { order, models } })).body;
  expect([await check(['dinghy']), await check(['Phone'])]).toMatchObject([
    undefined,
    { code: 'unknown-device' },
  ]);
  const { batch } = await answers('POST /line/arm', { recipe: { order } });
  await eventually(async () =>
    expect((await answers('GET /state')).line).toMatchObject({ passed: 1, failed: 1 }),
  );
  const paths = [
    'channels',
    'doctor',
    'line/batch',
    'history',
    'history/1',
    'history/export?format=json',
    'batches',
  ];
  const more = [
    `batches/${batch.id}`,
    `phones/${serials[0]}/log`,
    'cache',
    'settings',
    'paths?prefix=/',
    'folder?path=/',
  ];
  for (const path of [...paths, ...more]) await answers(`GET /${path}`);
  await answers('POST /inspect', { path: station.channel.folder });
  await answers('POST /cache/verify');
  await answers('POST /cache/prune', { keep: 0 });
  await answers('POST /cache/fetch', { channel: 'stable', device: 'dinghy' });
  await answers('POST /practice/phones', {});

  const [job] = await answers('GET /history');
  for (const wrong of [{ id: '1' }, { serial: undefined }, { outcome: 'fine' }, { undescribed: 1 }])
    expect(() => expectDescribed('GET /history', 200, [{ ...job, ...wrong }])).toThrow();
});

test('the stream of finished jobs resumes from an id, and skips none', async () => {
  const { served, station } = await serveBare();
  const { ledger, home } = station.stores;
  await recordJob(ledger, 'before');
  let last;
  {
    await using live = await follow(served);
    await recordJob(ledger, 'A');
    last = await live.next();
    expect(last.serial).toBe('A');
  }
  await recordJob(ledger, 'B');
  await using resumed = await follow(served, '?after=0', { 'Last-Event-ID': last.id });
  await recordJob(storesAt('north', undefined, { home: home.data }).ledger, 'of another process');
  expect([(await resumed.next()).serial, (await resumed.next()).serial]).toEqual(['B', 'of another process']);
  await using all = await follow(served, '?after=0');
  expect((await all.next()).serial).toBe('before');
  await using unknown = await follow(served, '?after=99');
  expect(unknown.status).toBe(409);
});

describe.skipIf(lacksPostgres())('with a shared ledger', () => {
  const postgres = usePostgres();

  test('the API covers all stations, waits through an outage, and never serves the password', async () => {
    const url = await postgres.database();
    const network = await networkTo(url);
    const { ask, served, station } = await serveBare({ open: () => bareStation(scratch(), network.url) });
    await ask('PUT /settings/ledger', { value: url });
    const south = storesAt('south', url).ledger;
    await using stream = await follow(served, '?after=0');
    network.set('cut');
    await recordJob(south, 'A', { station: 'south' });
    await jobsIn(south);
    await recordJob(station.stores.ledger, 'B');
    expect(await ask('GET /history/export?format=xlsx')).toMatchObject({ status: 503 });
    const down = await Promise.all(
      ['state', 'settings', 'history', 'doctor'].map((path) => ask(`GET /${path}`)),
    );
    expect(down[0].body.ledger).toMatchObject({ problem: { code: 'ledger-unreachable' }, waiting: 1 });
    expect(JSON.stringify(down)).not.toContain(PASSWORD);

    network.set('up');
    expect([(await stream.next()).serial, (await stream.next()).serial]).toEqual(['A', 'B']);
    expect((await ask('POST /ledger/sync')).body).toEqual({ sent: 0 });
    expect((await ask('GET /floor')).body).toContainEqual(
      expect.objectContaining({ name: 'south', passed: 1 }),
    );
    expect((await ask('GET /history?station=south')).body).toMatchObject([{ serial: 'A' }]);
  });
});
