import { describe, expect, it } from 'vitest';
import { lacks } from '../support/programs.ts';
import { gate } from '../support/story.ts';
import { expectAccessible, expectText, field, practiceWindow, press } from './window.ts';

async function consent(page) {
  await page.getByRole('dialog').getByRole('textbox', { name: 'to continue' }).fill('wipe');
  await page.keyboard.press('Enter');
}

describe.skipIf(lacks('chromium'))('a wipe in the window', () => {
  it('erases with progress, and says that an interrupted erase must be finished', async () => {
    const { page, cards, handsets } = await practiceWindow([{ build: 3 }], { pace: { commandMs: 60 } });
    const [[card], [phone], held] = [cards, handsets, gate()];
    phone.onErase = (share) => share === 0.75 && held.pass();
    await field(page, 'Select PRACTICE-01').check();
    await press(page, 'Wipe selected');
    await field(page, 'Erase the whole data partition').check();
    await field(page, 'Switch the phone off at the end').check();
    await expectText(
      page.getByRole('dialog'),
      /Overwrite the whole data partition[^]*Switch the phone off\./,
    );
    await expectAccessible(page);
    await consent(page);
    await expectText(card, /Erasing[^]*for this step/);

    await card.getByRole('button', { name: /Stop watching|Cancel/ }).click();
    await expectText(card, /goes on with its erase[^]*run the same erase again/);
    phone.onErase = undefined;
    await phone.restart('recovery');
    await expectText(card, /erase is not finished[^]*run the same erase again/);
    await press(card, 'Retry');
    await consent(page);
    await expectText(card, /Wiped[^]*overwritten, and Slipway checked this/);
    expect([phone.power, phone.device.holdsOwnerData]).toEqual(['off', false]);
  });
});
