import { describe, expect, it } from 'vitest';
import { lacks } from '../support/programs.ts';
import { buildOn } from '../support/quick-station.ts';
import { holdPushes } from '../support/served.ts';
import { expectAccessible, expectText, field, practiceWindow, press, saved, SOON } from './window.ts';

describe.skipIf(lacks('chromium'))('the bench', () => {
  it('updates with Update all, and a phone with no channel only once one is chosen', async () => {
    const { page, cards, handsets } = await practiceWindow([
      { build: 1 },
      { build: 2 },
      { model: 'schooner', build: 0 },
    ]);
    await expectText(cards[2], /Needs you\s+The phone does not say which release/);
    await press(page, 'Update all 2');
    for (const card of cards.slice(0, 2)) await expectText(card, /Updated\s+The phone runs OTA-12/);
    await expectText(cards[2], 'Needs you');
    await press(cards[2], 'Install');
    await press(page.getByRole('dialog'), 'Install');
    await expectText(cards[2], /Updated\s+The phone runs OTA-12/);
    expect(handsets.map(buildOn)).toEqual([3, 3, 3]);
    await expectAccessible(page);
  });

  it('updates one phone by keyboard, and tells its story', async () => {
    const { page, cards, handsets } = await practiceWindow([{}, {}]);
    await cards[0].getByRole('button', { name: 'Update' }).press('Enter');
    await expectText(cards[0], 'Updated');
    expect(handsets.map(buildOn)).toEqual([3, 1]);

    await field(cards[0], 'Details').press('Enter');
    await expectText(page.getByRole('log'), 'Done upgrading');
    await expectText(page.getByRole('dialog'), /Copying[^]*Installing/);
    await expectAccessible(page);
    expect((await saved(page, 'Save a support bundle')).name).toBe('slipway-support-PRACTICE-01.tar.xz');
    await page.keyboard.press('Escape');
    await expect.poll(() => field(cards[0], 'Details').and(page.locator(':focus')).count(), SOON).toBe(1);
  });

  it('pauses, shows the jobs as they are after a reload, resumes and cancels', async () => {
    const { page, cards, handsets, station } = await practiceWindow([{}, {}, {}]);
    const [paused, cancelled, left] = cards;
    const release = holdPushes(station);
    await press(page, 'Update all 3');
    await expectText(paused, 'Copying');
    await press(paused, 'Pause');
    await expectText(paused, 'Paused');

    await page.reload();
    await expectText(paused, 'Paused');
    await expectText(left, /Copying[^]*OTA-10 → OTA-12/);
    await press(cancelled, 'Cancel');
    await expectText(cancelled, 'Cancelled');
    await expectAccessible(page);

    release();
    await expectText(left, 'Updated');
    expect(handsets.map(buildOn)).toEqual([1, 1, 3]);
    await press(paused, 'Resume');
    await expectText(paused, 'Updated');
    expect(handsets.map(buildOn)).toEqual([3, 1, 3]);
  });

  it('says what went wrong and what to do, and retries', async () => {
    const { page, cards, handsets } = await practiceWindow([
      { fault: 'failing-upgrader' },
      { fault: 'low-battery' },
      { fault: 'unauthorized' },
    ]);
    await expectText(cards[1], /Charge it\s+The battery is at 5%/);
    await expectText(cards[2], /Needs you[^]*Unlock the phone/);
    await press(page, 'Update all 1');
    await expectText(
      cards[0],
      /Failed\s+Recovery could not finish\s+The system may be incomplete. The data was kept/,
    );
    await press(page, 'Cables and faults');
    await expectAccessible(page);

    await press(page, 'Retry failed');
    await expectText(cards[0], /Updated\s+The phone runs/);
    expect(buildOn(handsets[0])).toBe(3);
    const hands = page.getByRole('group', { name: 'PRACTICE-02' });
    await field(hands, 'Fault').selectOption('No fault');
    await expectText(cards[1], 'Update ready');
    await field(hands, 'Cable').click();
    await cards[1].waitFor({ state: 'detached' });
  });

  it('resets only the selected phone, and only once the word is typed', async () => {
    const { page, cards, handsets } = await practiceWindow([{}, {}]);
    await field(page, 'Select PRACTICE-02').check();
    await press(page, 'Wipe selected');
    const dialog = page.getByRole('dialog');
    await expectText(dialog, /not a secure erase[^]*PRACTICE-02/);
    await page.keyboard.type('yes\n');
    expect(await dialog.getByRole('button', { name: 'Wipe 1 phone' }).isDisabled()).toBe(true);
    await expectAccessible(page);

    await dialog.getByRole('textbox', { name: 'to continue' }).fill('wipe');
    await page.keyboard.press('Enter');
    await expectText(cards[1], /Wiped/);
    expect(handsets.map(({ hasOwnerData }) => hasOwnerData)).toEqual([true, false]);
  });

  it('shows 100 phones in a table, and acts only on those that the filter leaves', async () => {
    const { page, handsets } = await practiceWindow(Array(100).fill({}));
    await page.getByRole('button', { name: 'Update all 100' }).waitFor();
    expect(await page.getByRole('row').count()).toBeLessThan(30);
    await expectAccessible(page);

    await field(page, 'Select all').check();
    await field(page, 'Find or scan a phone').fill('practice-77');
    await press(page, 'Update selected 1');
    await expectText(page.getByRole('row', { name: 'PRACTICE-77' }), 'Updated');
    expect(handsets.filter((handset) => buildOn(handset) === 3)).toEqual([handsets[76]]);
  });
});
