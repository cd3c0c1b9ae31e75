import { describe, expect, it } from 'vitest';
import { isUntouched, RESET, UPDATE } from '../../support/practice-story.ts';
import { holdPushes, servePractice } from '../../support/served.ts';
import { phoneWithSharedSerial } from '../../support/swap.ts';

async function bench(traits: object[] = []) {
  const served = await servePractice(traits);
  const { ask, station, handsets } = served;
  await Promise.all(handsets.map((handset) => handset.settled()));
  return {
    ...served,
    propose: async (request) => (await ask('POST /proposals', request)).body,
    start: ({ id }, consent = 'wipe') => ask(`POST /proposals/${id}/start`, { consent }),
    ended: () => Promise.all(station.jobs.map(({ ended }) => ended)),
  };
}

const codesOf = ({ skipped }) => Object.fromEntries(skipped.map(({ serial, code }) => [serial, code]));

describe('consent', () => {
  it('is void for a phone that was swapped for one with its name, and holds for the others', async () => {
    const { station, handsets, serials, propose, start, ended } = await bench([{}]);
    const { id, swap } = await phoneWithSharedSerial(station);
    const proposal = await propose({ serials: [id, ...serials], order: RESET });
    expect(proposal).toMatchObject({ needsConsent: true, phones: [{ id: serials[0] }, { id }], skipped: [] });
    const second = await swap();

    // A change of an option must not move the consent to the new phone either.
    const changed = await propose({
      serials: [id],
      order: { kind: 'production-reset' },
      follows: proposal.id,
    });
    expect(changed).toMatchObject({ phones: [], skipped: [{ id, code: 'unplugged' }] });
    expect((await start(proposal)).body).toMatchObject({
      jobs: [{ serial: serials[0] }],
      skipped: [{ id, code: 'unplugged', reason: expect.stringMatching('unplugged') }],
    });
    await ended();
    expect([handsets[0].hasOwnerData, isUntouched(second)]).toEqual([false, true]);
  });

  it('does not reach a phone that came back, or came only after the question', async () => {
    const { handsets, serials, propose, start } = await bench([{}, {}]);
    await handsets[1].setPlugged(false);
    const proposal = await propose({ serials, order: RESET });
    await handsets[0].setPlugged(false);
    for (const handset of handsets) await handset.setPlugged(true);
    expect((await propose({ serials, order: RESET, follows: proposal.id })).phones).toEqual([]);
    const { body } = await start(proposal);
    expect([body.jobs, codesOf(body)]).toEqual([[], { [serials[0]]: 'unplugged', [serials[1]]: 'absent' }]);
  });

  it('needs the word, starts once, and is unknown to another station', async () => {
    const { ask, serials, propose, start, ended } = await bench([{}]);
    const proposal = await propose({ serials, order: { ...RESET, password: 'hunter2' } });
    expect(JSON.stringify(proposal)).not.toMatch('hunter2');
    expect(await start(proposal, 'yes')).toMatchObject({ status: 400 });
    const [one, two] = await Promise.all([start(proposal), start(proposal)]);
    await ended();
    expect([two.body, (await start(proposal)).body]).toEqual([one.body, one.body]);
    expect((await ask('GET /history')).body).toHaveLength(1);
    expect((await (await bench()).start(proposal)).body.message).toMatch('Nothing was started');
  });

  it('is bound for a retry too', async () => {
    const { ask, station, propose, start, ended } = await bench();
    const { id, first, swap } = await phoneWithSharedSerial(station);
    first.traits.battery = 1;
    await ask('POST /jobs', { serials: [id], order: RESET, consent: 'wipe' });
    await ended();
    const proposal = await propose({ serials: [id], retry: true });
    expect(proposal.phones).toMatchObject([{ id, order: RESET }]);
    const second = await swap();
    expect((await start(proposal)).body.jobs).toEqual([]);
    expect(isUntouched(second)).toBe(true);
  });
});

describe('a proposal', () => {
  it('says why each phone is left out', async () => {
    const { ask, station, serials, propose } = await bench([
      {},
      { android: 'booted' },
      { android: 'bootloader' },
      { model: 'other' },
      {},
      {},
    ]);
    const linked = station.phones.handset(station.phones.add({}, { networkSerial: 'phone:5555' }));
    await linked.settled();
    const release = holdPushes(station);
    await ask('POST /jobs', { serials: [serials[4]], order: UPDATE });
    await expect.poll(() => station.stores.locks.isHeld(`phone ${serials[4]}`)).toBe(true);
    const limited = await propose({ all: true, order: RESET, models: ['dinghy'] });
    expect(codesOf(limited)).toEqual({
      [serials[1]]: 'other-system',
      [serials[2]]: 'in-bootloader',
      [serials[3]]: 'other-model',
      [serials[4]]: 'busy',
      'phone:5555': 'second-link',
    });
    const install = await propose({ all: true, order: { kind: 'install' }, ports: ['1-1.1', '1-1.2'] });
    expect(install.phones).toMatchObject([{ serial: serials[1] }]);
    expect(codesOf(install)).toMatchObject({ [serials[0]]: 'has-ubuntu-touch', [serials[2]]: 'other-port' });
    release();
  });

  it.each([
    ['an older build', { build: 3 }, { ...UPDATE, revision: 1 }, /older than the phone's 3/],
    ['a low battery', { fault: 'low-battery' }, RESET, /5%/],
    ['a phone that cannot be read', { fault: 'unauthorized' }, RESET, /cannot read this phone/],
    ['a named Android phone', { android: 'booted' }, RESET, /does not run Ubuntu Touch/],
    ['a model with no images', { model: 'other' }, UPDATE, /will probably fail/],
    ['a lock', { android: 'bootloader', fault: 'locked-bootloader' }, { kind: 'install' }, /locked/],
    [
      'an unlock',
      { android: 'bootloader', fault: 'locked-bootloader' },
      { kind: 'install', unlock: true },
      /unlocks it/,
    ],
  ])('warns of %s', async (_, traits, order, warning) => {
    const { serials, handsets, propose } = await bench([traits]);
    expect((await propose({ serials, order })).phones[0].warnings).toContainEqual(
      expect.stringMatching(warning),
    );
    expect(handsets[0].reboots).toEqual([]);
  });

  it('warns that a wipe does not repair a system that is half written', async () => {
    const { ask, serials, propose, ended } = await bench([{ fault: 'failing-upgrader' }]);
    await ask('POST /jobs', { serials, order: { ...UPDATE, build: 0 } });
    expect(await ended()).toMatchObject([{ system: 'unknown' }]);
    const { phones } = await propose({ serials, order: RESET });
    expect(phones[0].warnings).toContainEqual(expect.stringMatching('does not repair'));
  });

  it('warns of a wipe that waits, and of nothing on a healthy phone', async () => {
    const { ask, serials, propose, ended } = await bench([{}, {}]);
    const staged = { ...UPDATE, wipe: true, noApply: true };
    await ask('POST /jobs', { serials: [serials[0]], order: staged, consent: 'wipe' });
    await ended();
    expect(await propose({ serials, order: UPDATE })).toMatchObject({
      needsConsent: false,
      phones: [
        { warnings: [expect.stringMatching('wipe is still set')] },
        { warnings: [], target: { channel: 'stable', build: 3 } },
      ],
    });
  });
});

describe('any one free phone of a model', () => {
  it('goes to one caller each, and a third waits or is refused', async () => {
    const { ask, station, serials } = await bench([{ model: 'other' }, {}, {}]);
    const release = holdPushes(station);
    const request = { model: 'dinghy', order: UPDATE };
    const both = await Promise.all([ask('POST /jobs', request), ask('POST /jobs', request)]);
    expect(both.map(({ body }) => body[0].serial).sort()).toEqual(serials.slice(1));
    expect(await ask('POST /jobs', request)).toMatchObject({ status: 409, body: { code: 'busy' } });
    const waiting = ask('POST /jobs', { ...request, wait: 60 });
    release();
    expect(serials.slice(1)).toContain((await waiting).body[0].serial);
  });

  it('names the models that there are, and takes one that is plugged in while it waits', async () => {
    const { ask, station } = await bench([{ model: 'other' }]);
    const request = { model: 'dinghy', order: UPDATE };
    expect((await ask('POST /jobs', request)).body).toMatchObject({
      code: 'disconnected',
      message: expect.stringMatching('plugged in: other'),
    });
    const waiting = ask('POST /jobs', { ...request, wait: 60 });
    const serial = station.phones.add();
    expect((await waiting).body).toMatchObject([{ serial }]);
  });
});

describe('a saved order', () => {
  it('keeps its allow-lists and no secret, and starts by its name', async () => {
    const { ask, station, serials, handsets, propose, start, ended } = await bench([{}, {}, {}]);
    const order = { ...RESET, password: 'hunter2' };
    await ask('PUT /orders', { name: ' for sale ', order, ports: ['1-1.1, 1-1.2'] });
    expect((await ask('GET /orders')).body).toEqual([
      { name: 'for sale', order: RESET, ports: ['1-1.1', '1-1.2'], secrets: ['password'] },
    ]);
    expect(JSON.stringify(station.stores.database.all('SELECT * FROM records'))).not.toMatch('hunter2');

    const named = { savedOrder: 'for sale', secrets: { password: 'other' } };
    expect((await propose({ savedOrder: 'for sale', all: true })).message).toMatch('never saved');
    expect((await ask('POST /jobs', { ...named, serials, consent: 'wipe' })).body.message).toMatch(
      'left out',
    );
    const proposal = await propose({ ...named, all: true });
    expect(proposal.phones[0].steps).toContain("Set the phone's password.");
    await start(proposal);
    await ended();
    expect(handsets.map(({ hasOwnerData }) => hasOwnerData)).toEqual([false, false, true]);

    expect((await ask('POST /line/arm', named)).status).toBe(400);
    expect((await ask('POST /line/arm', { ...named, consent: 'wipe' })).body.recipe.ports).toHaveLength(2);
    await ask('DELETE /orders?name=for%20sale');
    expect((await propose({ ...named, all: true })).message).toMatch('No saved order');
  });

  it.each([{ ports: [' , '] }, { ports: ['1-1 1-2'] }, { models: [','] }, { ports: ['Z9'] }])(
    'is refused with %j, which would allow every phone or none',
    async (allowed) => {
      const { ask } = await bench();
      expect((await ask('PUT /orders', { name: 'a', order: RESET, ...allowed })).status).toBe(400);
    },
  );
});
