import { describe, expect, it } from 'vitest';
import { nameSlot } from '../../core/line/slots.ts';
import { lacks } from '../support/programs.ts';
import { buildOn } from '../support/quick-station.ts';
import { publishOn } from './publish.ts';
import { chooseChannel, expectAccessible, expectText, field, goTo, practiceWindow, press } from './window.ts';

describe.skipIf(lacks('chromium'))('the plan', () => {
  it('draws the path, gives the notes, and installs the chosen build', async () => {
    const { page, cards, handsets } = await practiceWindow([{}]);
    const dialog = page.getByRole('dialog');
    await press(cards[0], 'Options');
    await dialog.getByText('Why these images').click();
    await dialog.getByText('Signing keys').click();
    await dialog.getByText('All checks').click();
    await dialog.getByRole('img', { name: /^Images to install: delta 2, .*; delta 3/ }).waitFor();
    await expectText(dialog, /longer battery life[^]*Good\s+Battery/);
    await expectText(field(dialog, 'Keyrings'), /image-signing\s+([0-9A-F]{4}\s){10}\s*Never/);
    await dialog.getByText('Advanced').click();
    await expectAccessible(page);

    const installed = dialog.getByText('On the phone', { exact: true });
    expect(await installed.count()).toBe(1);
    await chooseChannel(dialog, 'devel');
    await installed.waitFor({ state: 'detached' });
    await chooseChannel(dialog, 'stable');
    await installed.waitFor();
    await field(dialog, 'Version').selectOption('2');
    await field(dialog, 'What to install').selectOption('full');
    await dialog.getByRole('img', { name: /^Images to install: full image 2/ }).waitFor();
    await press(dialog, 'Install');
    await expectText(cards[0], 'The phone runs OTA-11');
    expect(buildOn(handsets[0])).toBe(2);
    await press(cards[0], 'Update');
    await expectText(cards[0], 'The phone runs OTA-12');
  });

  it('holds back what preflight fails, asks before a wipe, and passes a finished wipe', async () => {
    const { page, cards, handsets } = await practiceWindow([{ fault: 'low-battery' }]);
    const plan = page.getByRole('dialog', { name: 'Options' });
    await press(cards[0], 'Options');
    await expectText(plan, 'The update cannot start');
    expect(await plan.getByRole('button', { name: 'Install' }).isDisabled()).toBe(true);

    await plan.getByText('Advanced').click();
    await field(plan, 'Ignore a low battery').check();
    await field(plan, "Wipe the phone's data").check();
    await press(plan, 'Wipe and install…');
    await expectText(field(page, 'Phones to wipe'), 'PRACTICE-01');
    await page.keyboard.type('wipe\n');
    await expectText(cards[0], /Installed[^]*The data was wiped/);
    expect(handsets[0].hasOwnerData).toBe(false);
    await expectAccessible(page);
  });

  it('keeps markup from a server or a person as text', async () => {
    const markup = '<img id="made" src="x"><b id="made">bold</b>';
    const { page, cards, station } = await practiceWindow([{}]);
    await publishOn(station, 'stable', markup);
    nameSlot(station.stores, '1-1.1', markup);
    await press(page, 'Check for updates');
    await expectText(cards[0], 'OTA-10 → Build 4');

    const expectOnlyText = async (locator) => {
      await expectText(locator, markup);
      expect(await page.locator('#made').count()).toBe(0);
    };
    await expectOnlyText(cards[0]);
    await press(cards[0], 'Options');
    await expectOnlyText(page.getByRole('definition').first());
    await press(page, 'Install');
    await expectText(cards[0], 'Updated');
    await goTo(page, 'History');
    await expectOnlyText(field(page, 'Jobs'));
  });
});
