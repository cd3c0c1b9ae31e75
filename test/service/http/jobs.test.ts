import { describe, expect, it } from 'vitest';
import { buildOn } from '../../support/quick-station.ts';
import { holdPushes, servePractice } from '../../support/served.ts';

const UPDATE = { kind: 'update' };
const SOON = { timeout: 30_000 };

const settled = (station) => Promise.all(station.jobs.map(({ ended }) => ended));

async function* statesIn({ body }: Response) {
  let unread = '';
  for await (const text of body.pipeThrough(new TextDecoderStream())) {
    const events = (unread + text).split('\n\n');
    unread = events.pop();
    for (const event of events)
      if (event.startsWith('event: state\ndata: ')) yield JSON.parse(event.slice(event.indexOf('{')));
  }
}

describe('jobs over HTTP', () => {
  it('plans, updates, streams the result, and keeps it', async () => {
    const { ask, send, serials, handsets } = await servePractice([{ build: 1 }]);
    const [serial] = serials;
    expect((await ask('POST /plan', { serial, order: UPDATE })).body.plan.target).toBe(3);
    const events = await send('GET /events');
    expect(events.headers.get('Content-Type')).toMatch('text/event-stream');

    const [{ id }] = (await ask('POST /jobs', { serials, order: UPDATE })).body;
    for await (const { phones } of statesIn(events)) if (phones[0].job?.record.outcome) break;

    expect(buildOn(handsets[0])).toBe(3);
    expect((await ask(`GET /history/${id}`)).body).toMatchObject({
      record: { serial, outcome: 'updated', confirmed: true },
      log: expect.stringMatching('Done upgrading'),
    });
    expect((await ask(`GET /phones/${serial}/log`)).body.log).toMatch('Done upgrading');
    const bundle = await send(`GET /phones/${serial}/support-bundle`);
    expect(Buffer.from(await bundle.arrayBuffer()).toString('latin1', 1, 5)).toBe('7zXZ');
    await ask('POST /jobs/dismiss', { serials });
    expect((await ask('GET /state')).body.phones[0].job).toBeNull();
  });

  it('starts all of the phones or none, and cancels and retries', async () => {
    const { ask, station, serials, handsets } = await servePractice([{}, {}]);
    const release = holdPushes(station);
    const first = { serials: serials.slice(0, 1) };
    await ask('POST /jobs', { ...first, order: UPDATE });
    const refused = await ask('POST /jobs', { serials: serials.toReversed(), order: UPDATE });
    expect(refused).toMatchObject({ status: 409, body: { code: 'busy' } });
    expect(station.jobs).toHaveLength(1);

    const [job] = station.jobs;
    await ask('POST /jobs/cancel', first);
    expect((await job.ended).error.code).toBe('cancelled');
    release();
    expect((await ask('POST /jobs/retry', { serials })).status).toBe(409);
    await ask('POST /jobs/retry', first);
    await settled(station);
    expect(handsets.map(buildOn)).toEqual([3, 1]);
  });

  it('wipes nothing without the word, and never gives a password back', async () => {
    const { ask, send, station, serials, handsets } = await servePractice([{}]);
    handsets[0].traits.halium = 7.1;
    const password = 'hunter2hunter2';
    const orders = [{ ...UPDATE, channel: 'stable', wipe: true }, { kind: 'production-reset' }];
    for (const order of orders) {
      for (const consent of [undefined, 'yes']) {
        expect((await ask('POST /jobs', { serials, order, consent })).body.message).toMatch('secure erase');
        expect((await ask('POST /line/arm', { recipe: { order }, consent })).status).toBe(400);
      }
    }
    expect(station.jobs).toEqual([]);

    const order = { kind: 'factory-reset', developerMode: true, password };
    const started = await ask('POST /jobs', { serials, order, consent: 'wipe' });
    await settled(station);
    expect(handsets[0].hasOwnerData).toBe(false);
    expect(JSON.stringify(started)).not.toMatch(password);
    for (const route of ['GET /state', 'GET /history/1', 'GET /history/export?format=json'])
      expect(await (await send(route)).text(), route).not.toMatch(password);
    expect(await (await send('POST /jobs', `{"password": ${password}}`)).text()).not.toMatch(password);
  });

  it('runs a line, and pages, exports and reports its batch', async () => {
    const { ask, send, serials } = await servePractice([{}, { fault: 'small-cache' }]);
    expect((await ask('POST /line/arm', { recipe: { order: UPDATE } })).body.message).toMatch('channel');
    await ask('PUT /slots', { port: '1-1.1', name: '=<b>' });
    const recipe = { order: { ...UPDATE, channel: 'stable' } };
    const { id } = (await ask('POST /line/arm', { recipe })).body.batch;
    expect((await ask('POST /line/arm', { recipe })).status).toBe(409);
    await expect
      .poll(async () => (await ask('GET /batches')).body, SOON)
      .toMatchObject([{ id, passed: 1, failed: 1 }]);
    await ask('POST /line/drain');
    expect((await ask('POST /line/retry', { serials })).status).toBe(409);

    expect((await ask('GET /history?outcome=failed')).body).toMatchObject([{ serial: serials[1] }]);
    expect((await ask('GET /history?before=2&limit=5')).body).toMatchObject([{ id: 1 }]);
    const csv = await send(`GET /history/export?format=csv&batch=${id}`);
    expect(csv.headers.get('Content-Disposition')).toMatch(`slipway-practice-${id}.csv`);
    expect(await csv.text()).toMatch(",'=<b>,");
    expect(await (await send(`GET /batches/${id}/report`)).text()).toMatch('=&lt;b&gt;');
  });

  it('counts jobs and phones for Prometheus', async () => {
    const { ask, send, station, serials } = await servePractice([{}, { fault: 'low-battery' }]);
    await ask('POST /jobs', { serials, order: UPDATE });
    await settled(station);
    expect((await (await send('GET /metrics')).text()).split('\n')).toEqual(
      expect.arrayContaining([
        'slipway_jobs_running{bench="practice"} 0',
        'slipway_phones{bench="practice",state="booted"} 2',
        'slipway_jobs_total{bench="practice",kind="update",outcome="updated",confirmed="true"} 1',
        'slipway_failures_total{bench="practice",code="low-battery"} 1',
        'slipway_stage_seconds_count{bench="practice",stage="pushing"} 1',
      ]),
    );
  });
});
