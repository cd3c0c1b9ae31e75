import { describe, expect, it } from 'vitest';
import { ADB_ENABLED } from '../../core/practice/storage.ts';
import { lacks } from '../support/programs.ts';
import { holdRecovery } from '../support/restartable.ts';
import { expectAccessible, expectText, field, goTo, practiceWindow, press, SOON } from './window.ts';

const RESET = { kind: 'factory-reset' };
const FULL = { kind: 'update', channel: 'stable', build: 0 };
const PLACEHOLDER = '0123456789ABCDEF';

const lookOf = (locator) => expect.poll(() => locator.getAttribute('data-look'), SOON);

async function confirm(page, card) {
  await press(card, 'Confirm');
  const dialog = page.getByRole('dialog');
  await field(dialog, 'Your name').fill('Ada');
  await dialog.getByRole('checkbox').check();
  await press(dialog, 'Confirm');
}

async function lineWindow(order) {
  const shown = await practiceWindow([]);
  await shown.ask('PUT /slots', { port: '1-1.1', name: 'Slot 1' });
  await shown.ask('POST /line/arm', { recipe: { order }, consent: 'wipe' });
  await goTo(shown.page, 'Line');
  return { ...shown, tile: shown.page.getByRole('article', { name: 'Slot 1' }) };
}

describe.skipIf(lacks('chromium'))('what is known of a phone', () => {
  it.each([
    ['a wipe', { fault: 'failing-upgrader' }, { ...FULL, wipe: true }],
    [
      'an install',
      { fault: 'failing-upgrader', android: 'bootloader' },
      { kind: 'install', channel: 'stable' },
    ],
  ])('outlasts a second job that does not reach it, after %s', async (_, traits, order) => {
    const { cards, handsets, serials, station, ask } = await practiceWindow([traits]);
    await station.start(serials[0], order).ended;
    await expectText(cards[0], /Failed[^]*may be incomplete/);
    await handsets[0].setPlugged(false);
    await ask('POST /jobs/retry', { serials, consent: 'wipe' });
    await expectText(cards[0], /Failed\s+The phone is not connected[^]*may be incomplete/);
    expect(await cards[0].innerText()).not.toMatch(/not changed|still on the phone/);
  });

  it('keeps a waiting wipe in sight, which cannot be hidden', async () => {
    const { page, cards, serials, station, ask } = await practiceWindow([{}, {}]);
    await station.start(serials[0], { kind: 'update', wipe: true, noApply: true }).ended;
    await press(cards[1], 'Update');
    await expectText(cards[1], 'Updated');
    await press(page, 'Hide results');
    await ask('POST /jobs/dismiss', { serials });
    await expectText(cards[1], 'Up to date');
    await expectText(cards[0], /Wipe is set\s+A wipe is set/);
    expect(await field(cards[0], 'Hide result').count()).toBe(0);
    await expectText(page.getByRole('status'), /^Needs you: 1.$/);
    await expectAccessible(page);
  });

  it('is not green after the wipe of a half-written phone, and offers the update that mends it', async () => {
    const { cards, handsets, serials, station } = await practiceWindow([{ fault: 'failing-upgrader' }]);
    await station.start(serials[0], FULL).ended;
    await expectText(cards[0], 'Failed');
    await station.start(serials[0], RESET).ended;
    await expectText(cards[0], 'The system may be incomplete');
    expect(await cards[0].getAttribute('data-look')).not.toBe('done');
    await handsets[0].restart('recovery');
    await cards[0].getByRole('button', { name: 'Wipe', exact: true }).waitFor();
    expect(await cards[0].getByRole('button', { name: /Hide result|Give up/ }).count()).toBe(0);
    await press(cards[0], 'Update');
    await expect.poll(() => handsets[0].systemIsWhole, SOON).toBe(true);
  });

  it('resolves Stop watching once the new build is read', async () => {
    const { page, cards, handsets } = await practiceWindow([{ build: 2 }]);
    const { begun, release } = holdRecovery(handsets[0]);
    await press(cards[0], 'Update');
    await begun;
    await press(cards[0], 'Stop watching');
    await expectText(cards[0], /not following it[^]*may be incomplete[^]*Leave it plugged in/);
    release();
    await expectText(cards[0], /Updated\s+The phone runs OTA-12/);
    await goTo(page, 'History');
    await expectText(field(page, 'Jobs'), 'Updated');
  });
});

describe.skipIf(lacks('chromium'))('a slot', () => {
  it.each([
    ['a serial of its own', {}, /Needs you\s+Unlock it and turn on developer mode/],
    ['a placeholder serial', { serial: PLACEHOLDER }, /Needs you\s+If this is another phone/],
  ])('shows the next phone with %s, whose developer mode is off', async (_, details, text) => {
    const { page, station, tile } = await lineWindow(RESET);
    const { phones } = station;
    const wiped = phones.handset(phones.add({}, details));
    await expectText(field(page, 'This batch'), /^1\s+Passed/);
    await wiped.settled();
    await lookOf(tile).toBe(details.serial ? 'attention' : 'done');
    phones.remove(wiped.id);
    await expectText(tile, 'Empty');

    const next = phones.handset(phones.add({}, { ...details, port: '1-1.1', authorised: false }));
    next.storage.data.delete(ADB_ENABLED);
    await next.reconnect();
    await expectText(tile, text);
    expect(next.hasOwnerData).toBe(true);
  });

  it('stays green when the phone that it has just wiped comes back on adb', async () => {
    const { station, tile, ask } = await lineWindow({ ...RESET, developerMode: true });
    const handset = station.phones.handset(station.phones.add({}, { halium: 7.1 }));
    await expectText(tile, 'Wiped');
    await handset.settled();
    await handset.reconnect();
    await expect
      .poll(async () => (await ask('GET /state')).body.line.standings, SOON)
      .toMatchObject([{ standing: 'done', skipped: true }]);
    await ask('PUT /slots', { port: '1-1.1', name: 'Slot 1, seen' });
    await expectText(tile, /seen[^]*Wiped/);
  });

  it("takes a person's word, on the tile and in the figures", async () => {
    const { page, station, tile } = await lineWindow({ kind: 'update', channel: 'stable' });
    const handset = station.phones.handset(station.phones.add({ build: 2 }));
    await holdRecovery(handset).begun;
    await expectText(tile, 'Installing');
    await handset.setPlugged(false);
    station.jobs[0].cancel();
    await expectText(field(page, 'This batch'), /^0\s+Passed\s+1\s+Failed/);
    await goTo(page, 'Bench');
    await confirm(page, page.getByRole('article'));
    await goTo(page, 'Line');
    await expectText(tile, /Updated[^]*Ada looked/);
    await expectText(field(page, 'This batch'), /^1\s+Passed\s+0\s+Failed/);
  });
});
