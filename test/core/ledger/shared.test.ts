import { describe, expect, test, vi } from 'vitest';
import { remedyFor } from '../../../core/errors.ts';
import { failure } from '../../support/failure.ts';
import { jobsIn, networkTo, storesAt, usePostgres } from '../../support/floor.ts';
import { lacksPostgres, PASSWORD } from '../../support/postgres.ts';
import { begun, ended, recordJob } from '../../support/records.ts';
import { eventually } from '../../support/story.ts';

const STABLE = { order: { kind: 'update', channel: 'stable' } };

describe.skipIf(lacksPostgres())('a shared ledger', () => {
  const postgres = usePostgres();
  const seenBy = async ({ ledger }) => (await jobsIn(ledger)).map((job) => `${job.serial} ${job.outcome}`);

  test('is made once by stations that start together, and only one of them gets a phone', async () => {
    const url = await postgres.database();
    const stations = ['a', 'b', 'c', 'd'].map((name) => storesAt(name, url));
    const claims = await Promise.allSettled(stations.map(({ floor }) => floor.claim(['phone A', 'cache 1'])));
    const { fulfilled: won, rejected: lost } = Object.groupBy(claims, ({ status }) => status);
    expect(won).toMatchObject([{ value: { isGranted: true } }]);
    expect(lost.map(({ reason }) => reason)).toEqual(Array(3).fill(failure('busy', 'Another station')));
    await won[0].value[Symbol.asyncDispose]();
    for (const { floor } of stations) await (await floor.claim(['cache 1']))[Symbol.asyncDispose]();
  });

  test("ends a silent station's claim and job, and takes its true record when it is back", async () => {
    const url = await postgres.database();
    const network = await networkTo(url);
    const [north, south] = [
      storesAt('north', network.url, { leaseMs: 700 }),
      storesAt('south', url, { leaseMs: 700 }),
    ];
    await north.floor.claim(['phone A']);
    const job = begun('A');
    await using lease = await north.ledger.history.begin(job);
    await jobsIn(north.ledger);
    network.set('cut');
    await eventually(() => south.floor.claim(['phone A']));
    await eventually(async () =>
      expect(await jobsIn(south.ledger)).toMatchObject([
        { error: { code: 'interrupted' }, system: 'unknown' },
      ]),
    );
    expect(await south.floor.stations()).toMatchObject([
      { name: 'north', state: 'silent' },
      { name: 'south' },
    ]);

    await north.ledger.history.save(ended({ ...job, id: lease.id }));
    network.set('up');
    await eventually(async () => expect(await seenBy(south)).toEqual(['A updated']));
    await north.close();
    expect((await south.floor.stations())[0]).toMatchObject({ state: 'stopped', passed: 1, failed: 0 });
  });

  test('lets a station that was killed take its own phones again at once', async () => {
    const url = await postgres.database();
    const first = storesAt('north', url);
    await first.floor.claim(['phone A']);
    await first.close();
    await expect(storesAt('south', url).floor.claim(['phone A'])).rejects.toThrow(failure('busy', 'north'));
    const again = storesAt('north', url, { home: first.home });
    expect(await again.floor.claim(['phone A'])).toMatchObject({ isGranted: true });
  });

  test.each(['cut', 'frozen', 'answers-lost'])(
    'gets each record once after a network that is %s',
    async (state) => {
      const url = await postgres.database();
      const office = storesAt('office', url);
      await seenBy(office);
      const network = await networkTo(url);
      network.set(state);
      const north = storesAt('north', network.url, state === 'frozen' ? { answerMs: 200 } : {});
      await recordJob(north.ledger, 'A');
      await (await north.floor.claim(['phone A']))[Symbol.asyncDispose]();
      expect(north.floor.status.waiting).toBe(1);
      await expect(jobsIn(north.ledger)).rejects.toThrow(failure('ledger-unreachable'));
      expect(await jobsIn(north.ledger, { station: 'north' })).toHaveLength(1);
      await north.close();

      network.set('up');
      await jobsIn(storesAt('north', network.url, { home: north.home }).ledger);
      expect([await seenBy(office), (await office.ledger.history.finished(0)).length]).toEqual([
        ['A updated'],
        1,
      ]);
    },
  );

  test('goes on with a known batch in an outage, and shows a build that was pinned meanwhile', async () => {
    const url = await postgres.database();
    const network = await networkTo(url);
    const [north, south] = [network.url, url].map((address) => storesAt('any', address).ledger.batches);
    const { id } = await south.open(STABLE, null, false);
    await south.pin(id, 'mako', 3);
    await north.open(STABLE, null, false);
    network.set('cut');
    await south.pin(id, 'sargo', 7);
    expect((await north.open(STABLE, null, false)).id).toBe(id);
    expect([await north.pin(id, 'mako', 4), await north.pin(id, 'sargo', 8)]).toEqual([3, 8]);
    await expect(north.open(STABLE, null, true)).rejects.toThrow(failure('ledger-unreachable'));
    await expect(north.open(STABLE, 'elsewhere', false)).rejects.toThrow(failure('ledger-unreachable'));
    network.set('up');
    await north.open(STABLE, null, false);
    expect(await north.pin(id, 'sargo', 8)).toBe(7);
    expect((await south.require(id)).otherPins).toEqual([{ model: 'sargo', build: 8 }]);
  });

  test("takes a station's past when it joins, and again by sync after it has lost it", async () => {
    const url = await postgres.database();
    const alone = storesAt('north');
    const { id: batch } = await alone.ledger.batches.open(STABLE, null, false);
    await alone.ledger.batches.pin(batch, 'mako', 3);
    await recordJob(alone.ledger, 'A', { batch });
    const office = storesAt('office', url);
    const moved = storesAt('north', await postgres.database(), { home: alone.home });
    expect([moved.floor.status.waiting, await seenBy(moved)]).toEqual([1, ['A updated']]);
    await moved.close();
    const north = storesAt('north', url, { home: alone.home });
    expect([await seenBy(north), await north.floor.sync()]).toEqual([['A updated'], 0]);
    await postgres.query(
      url,
      'TRUNCATE slipway_jobs, slipway_counts, slipway_counted, slipway_batches CASCADE',
    );
    expect([await north.floor.sync(), await seenBy(office)]).toEqual([1, ['A updated']]);
    expect(await postgres.query(url, 'SELECT * FROM floor_batches')).toMatchObject([
      { id: batch, ended_at: null, passed: '1', failed: '0', pins: { mako: 3 } },
    ]);
    expect(await postgres.query(url, 'SELECT * FROM floor_jobs')).toMatchObject([
      { serial: 'A', station: 'north', build_after: '3', outcome: 'updated', error_code: null },
    ]);
  });

  test("orders jobs by its own clock, and keeps a hook's output at the station", async () => {
    const url = await postgres.database();
    const north = storesAt('north', url);
    await recordJob(north.ledger, 'A', { warnings: ['The success hook label ended with 1: token-77'] });
    await seenBy(north);
    vi.setSystemTime(Date.now() - 3_600_000);
    const south = storesAt('south', url);
    try {
      await recordJob(south.ledger, 'B', { startedAt: new Date(Date.now() + 5000).toJSON() });
      expect(await seenBy(south)).toEqual(['B updated', 'A updated']);
    } finally {
      vi.useRealTimers();
    }
    expect(JSON.stringify(await jobsIn(south.ledger))).not.toContain('token-77');
  });

  test('keeps its claims and serves its line while a long queue cannot get through', async () => {
    const url = await postgres.database();
    const network = await networkTo(url);
    const alone = storesAt('north');
    const { id: batch } = await alone.ledger.batches.open(STABLE, null, false);
    for (let at = 0; at < 8; at++)
      await recordJob(alone.ledger, `Q${at}`, { batch, log: 'x'.repeat(100_000) });
    await recordJob(alone.ledger, 'last', { batch });
    network.set('logs-held');
    const timings = { home: alone.home, leaseMs: 2000 };
    const [north, south] = [
      storesAt('north', network.url, timings),
      storesAt('south', url, { leaseMs: 2000 }),
    ];
    await north.floor.claim(['phone A']);
    await using _running = await north.ledger.history.begin(begun('A'));
    const expiries = `SELECT least((SELECT expires_at FROM slipway_claims), (SELECT expires_at FROM slipway_jobs)) AS at`;
    await eventually(async () => expect(await seenBy(south)).toEqual(['A null']));
    const [{ at: first }] = await postgres.query(url, expiries);
    await eventually(async () =>
      expect((await postgres.query(url, expiries))[0].at - first).toBeGreaterThan(2000),
    );
    await expect(south.floor.claim(['phone A'])).rejects.toThrow(failure('busy', 'north'));
    expect(north.floor.status.problem).toBeNull();

    network.set('up');
    expect(await jobsIn(north.ledger, { batch, phone: 'last' })).toHaveLength(1);
    expect(await jobsIn(north.ledger)).toHaveLength(10);
    expect(Math.max(...network.uploads)).toBeLessThan(300_000);
  });

  test('refuses the name of another station, and closes a name that a station has left', async () => {
    const url = await postgres.database();
    const [north, south, twin] = ['north', 'south', 'north'].map((name) => storesAt(name, url));
    const states = async () => (await south.floor.stations()).map(({ name, state }) => `${name} ${state}`);
    await recordJob(north.ledger, 'A');
    north.floor.join();
    await eventually(async () => expect(await states()).toEqual(['north online']));
    await expect(south.stores.changeSetting('station_name', 'north')).rejects.toThrow(
      failure('usage', 'Another station'),
    );
    twin.floor.join();
    await eventually(() => expect(twin.floor.status.isNameTaken).toBe(true));
    await twin.stores.changeSetting('station_name', 'west');

    for (const name of ['typo', 'east']) {
      await north.stores.changeSetting('station_name', name);
      await eventually(async () => expect(await states()).toContain(`${name} online`));
    }
    await eventually(async () =>
      expect(await states()).toEqual(['east online', 'north stopped', 'west online']),
    );
    await south.stores.changeSetting('station_name', 'north');
  });

  test('reads times from a server with another DateStyle', async () => {
    const url = await postgres.database();
    await postgres.query(
      url,
      `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET DateStyle = 'German, DMY'`,
    );
    const { floor, ledger } = storesAt('north', url);
    const before = new Date().toJSON();
    expect(await floor.examine()).toMatchObject({ clockAheadMs: 0 });
    expect((await ledger.batches.open(STABLE, null, false)).startedAt >= before).toBe(true);
  });

  test('names what is wrong with it, and never the password', async () => {
    const url = await postgres.database();
    const newer = await postgres.database();
    for (const address of [url, newer]) await storesAt('north', address).floor.examine();
    await postgres.query(newer, 'UPDATE slipway_format SET format = 99');
    await postgres.query(url, `CREATE ROLE reader LOGIN PASSWORD '${PASSWORD}'`);
    await postgres.query(url, 'GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader');
    const asReader = (address) => address.replace('slipway:', 'reader:');
    const cases = [
      [url.replace(PASSWORD, `${PASSWORD}x`), 'password'],
      [postgres.urlOf('none'), 'database'],
      [await postgres.database("ENCODING 'LATIN1' TEMPLATE template0"), 'database'],
      [`${url}?sslmode=verify-full`, 'certificate'],
      [`${url}?sslmode=verify-full&sslrootcert=/nonexistent.pem`, 'certificate'],
      [`${url}?sslmode=on`, 'sslmode'],
      [asReader(postgres.urlOf('postgres')), 'privilege'],
      [asReader(url), 'privilege'],
      [newer, 'newer'],
    ];
    for (const [address, cause] of cases) {
      const { floor, ledger } = storesAt('north', address);
      const error = await floor.sync().catch((thrown) => thrown);
      expect(error, address).toMatchObject({ remedyMsg: remedyFor('ledger-unreachable', cause) });
      await expect(ledger.batches.open(STABLE, null, false)).rejects.toThrow(failure('ledger-unreachable'));
      expect(JSON.stringify([error, error.stack, floor.status])).not.toContain(PASSWORD);
    }
    expect(await postgres.query(newer, 'SELECT * FROM slipway_format')).toEqual([{ format: 99 }]);
    const office = storesAt('office', asReader(url));
    await recordJob(office.ledger, 'of its own');
    expect(await jobsIn(office.ledger)).toEqual([]);

    const owner = storesAt('north', asReader(await postgres.database('OWNER reader')));
    await recordJob(owner.ledger, 'A');
    expect(await seenBy(owner)).toEqual(['A updated']);
  });
});

test.each([
  `postgres://slipway:12#${PASSWORD}@127.0.0.1/floor`,
  `postgres://slipway:12/${PASSWORD}@127.0.0.1/floor`,
  `postgres://slipway:12?${PASSWORD}@127.0.0.1/floor`,
  `postgres://slipway:%${PASSWORD}@127.0.0.1/floor`,
  `host=127.0.0.1 password=${PASSWORD}`,
  `mysql://slipway:${PASSWORD}@127.0.0.1/floor`,
])('the address %s is refused without being quoted', async (address) => {
  const { stores, floor } = storesAt('north', address);
  const errors = await Promise.all(
    [floor.sync(), Promise.try(() => stores.settings.set('ledger', address))].map((one) =>
      one.catch((e) => e),
    ),
  );
  expect(errors).toEqual([failure('usage'), failure('usage')]);
  expect(JSON.stringify([errors, floor.status])).not.toContain(PASSWORD);
});

test('the setting keeps a password, and never shows it', () => {
  const { settings } = storesAt('north').stores;
  const told = [];
  settings.changed.on((change) => told.push(change));
  const address = `postgres://slipway:${PASSWORD}@127.0.0.1/floor?password=${PASSWORD}`;
  settings.set('ledger', address);
  settings.set('ledger', settings.get('ledger'));
  expect(() => settings.set('ledger', settings.get('ledger').replace('floor', 'other'))).toThrow(
    failure('usage'),
  );
  expect(settings.value('ledger')).toBe(address);
  expect(JSON.stringify([settings.list(), told])).not.toContain(PASSWORD);
});
