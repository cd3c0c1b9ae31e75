import { describe, expect, it } from 'vitest';
import { lacks } from '../support/programs.ts';
import { buildOn } from '../support/quick-station.ts';
import { holdPushes } from '../support/served.ts';
import { publishOn } from './publish.ts';
import { cutOff, expectAccessible, expectText, field, goTo, practiceWindow, press, SOON } from './window.ts';

describe.skipIf(lacks('chromium'))('what a card says', () => {
  it('names the model and the release, and offers the next release', async () => {
    const { page, cards, station } = await practiceWindow([{}]);
    const dialog = page.getByRole('dialog');
    await publishOn(station, '20.04/arm64/android9plus/rc', 'Nearly.');
    await publishOn(station, '20.04/arm64/android9plus/stable', 'Focal.', 'OTA-7');
    await publishOn(station, '24.04-1.x/arm64/android9plus/stable', 'Noble.', '24.04-1.1');
    await press(page, 'Check for updates');
    await expectText(cards[0], 'Practice Phone 1 dinghy');

    await press(cards[0], 'Options');
    await field(dialog, 'Release').selectOption('Ubuntu Touch 20.04');
    await expectText(dialog.getByRole('radiogroup'), /stable\s+Tested[^]*rc\s+A candidate/);
    await dialog.getByRole('heading', { name: '20.04 OTA-7' }).waitFor();
    await press(dialog, 'Install');
    await expectText(cards[0], 'The phone runs 20.04 OTA-7');
    await press(cards[0], 'Upgrade to 24.04-1.x');
    await press(dialog, 'Install');
    await expectText(cards[0], /The phone runs 24.04-1.1.\s+The data was kept/);

    await goTo(page, 'Images');
    await expectText(
      page.getByRole('table', { name: 'Practice Phone 1 (dinghy)' }),
      /20.04 stable\s+OTA-7[^]*Only on a phone with Ubuntu Touch/,
    );
  });

  it('has one bar and the time left, and takes the word of a person who saw the end', async () => {
    const { page, cards, station, pace } = await practiceWindow([{}, {}], { pace: { commandMs: 600 } });
    await press(cards[0], 'Update');
    await expectText(cards[0], 'Updated');
    const release = holdPushes(station);
    await press(cards[1], 'Update');
    await expectText(cards[1], /Copying\s+About \d+ s left/);
    await page.getByText('The next phone will be done in about').waitFor();
    const bar = () => cards[1].getByRole('progressbar').evaluate(({ value }) => value);
    const before = await bar();
    pace.commandMs = 600_000;
    release();
    await expectText(cards[1], 'Installing');
    expect(await bar()).toBeGreaterThan(before);

    await press(cards[1], 'Stop watching');
    await expectText(cards[1], 'The system may be incomplete');
    station.phones.setPlugged('PRACTICE-02', false);
    await press(cards[1], 'Confirm');
    const dialog = page.getByRole('dialog');
    await field(dialog, 'Your name').fill('Ada');
    expect(await dialog.getByRole('button', { name: 'Confirm' }).isDisabled()).toBe(true);
    await dialog.getByRole('checkbox').check();
    await expectAccessible(page);
    await press(dialog, 'Confirm');
    await expectText(cards[1], /Updated[^]*Ada looked at the phone/);
  });

  it('says that a phone waits for its turn', async () => {
    const { page, cards, station } = await practiceWindow([{}]);
    station.stores.settings.set('max_pushes', '1');
    using other = station.turns.join({ port: '1-2', bytes: 2 ** 32 });
    await other.take(new AbortController().signal);
    await press(cards[0], 'Update');
    await expectText(cards[0], /Waiting\s+It is waiting for its turn/);
    other.release();
    await expectText(cards[0], 'Updated');
    await expectText(page.getByRole('status'), 'Done: 1');
  });

  it("asks before it installs another model's images", async () => {
    const { page, cards, handsets } = await practiceWindow([{}]);
    const question = page.getByRole('dialog', { name: 'another model' });
    await press(cards[0], 'Options');
    await page.getByText('Advanced').click();
    await field(page, 'Use the images of').selectOption('schooner');
    await page.getByText("It may not start with another model's images").waitFor();
    await press(page, 'Install');
    await expectText(question, /This phone is a .*dinghy.*, but the images are for .*schooner/);
    expect(await question.getByRole('button', { name: 'Continue' }).isDisabled()).toBe(true);
    await expectAccessible(page);
    expect(buildOn(handsets[0])).toBe(1);
    await question.getByRole('checkbox').check();
    await press(question, 'Continue');
    await expectText(cards[0], 'Updated');
  });

  it.each([
    ['an update that wipes', { kind: 'update', wipe: true, password: 'secret' }, 'Installed'],
    ['a reset', { kind: 'production-reset' }, 'Wiped'],
  ])('starts Options from %s that failed, and asks again', async (_, order, result) => {
    const { page, cards, handsets, serials, ask } = await practiceWindow([{ fault: 'low-battery' }]);
    await ask('POST /jobs', { serials, order, consent: 'wipe' });
    await expectText(cards[0], 'Failed');
    await press(cards[0], 'Options');
    if (order.kind === 'update') {
      await page.getByText('The failed job had a password').waitFor();
      await field(page, "Wipe the phone's data").uncheck();
      await page.getByText('PRACTICE-01: A wipe failed on this phone').waitFor();
      await field(page, "Wipe the phone's data").check();
      await field(page, "Phone's password").fill('secret');
      await page.getByText('Advanced').click();
    }
    await field(page, 'Ignore a low battery').check();
    if (order.kind === 'update') await press(page, 'Wipe and install…');
    await field(page, 'Phones to wipe').waitFor();
    await field(page, 'Type "wipe" to continue').fill('wipe');
    await page.keyboard.press('Enter');
    await expectText(cards[0], result);
    expect(handsets[0].hasOwnerData).toBe(false);
    expect((await ask('GET /history')).body[0].order).toMatchObject({ kind: order.kind });
  });

  it('fits the table into a narrow window, in German too', async () => {
    const options = { locale: 'de', viewport: { width: 1024, height: 700 } };
    const { page } = await practiceWindow([{}, { android: 'bootloader' }], options);
    await press(page, 'Als Tabelle anzeigen');
    await expectText(page.getByRole('table'), /KiB[^]*Bootloader/);
    expect(await cutOff(page.locator('.phone-table, .phone-table tbody :is(th, td)'))).toEqual([]);
  });

  it('says that a failed wipe left the data, in German too, and asks again before its retry', async () => {
    const { page, cards, station, handsets } = await practiceWindow([{ fault: 'low-battery' }], {
      locale: 'de',
    });
    await press(cards[0], 'Löschen');
    await page.keyboard.type('wipe\n');
    await expectText(cards[0], /Fehler[^]*noch auf dem Telefon/);
    expect(await cards[0].innerText()).not.toMatch(/\bthe\b/i);
    station.phones.setFault('PRACTICE-01', undefined);
    await press(cards[0], 'Wiederholen');
    await expectAccessible(page);
    expect(handsets[0].hasOwnerData).toBe(true);
    await page.keyboard.type('wipe\n');
    await expect.poll(() => cards[0].getAttribute('data-look'), SOON).toBe('done');
    expect(handsets[0].hasOwnerData).toBe(false);
  });
});
