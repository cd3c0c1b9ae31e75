import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../support/files.ts';
import { lacks } from '../support/programs.ts';
import {
  byHand,
  FLASH_BOTH,
  imagesOf,
  recipeOf,
  step,
  SYSTEM_IMAGE,
  TO_BOOTLOADER,
  TO_RECOVERY,
  writeRecipes,
} from '../support/recipes.ts';
import { scratch } from '../support/scratch.ts';
import { expectAccessible, expectText, field, goTo, practiceWindow, press, SOON } from './window.ts';

const READ = 'I have read this, and the phone is ready';

describe.skipIf(lacks('chromium'))('a first install', () => {
  it('goes through the guide and consent, and the card says what is written and what to press', async () => {
    const { page, cards, handsets } = await practiceWindow([
      { android: 'bootloader', fault: 'locked-bootloader' },
      { android: 'booted' },
      {},
    ]);
    const [guide, written] = [
      page.getByRole('dialog', { name: 'Install Ubuntu Touch' }),
      Promise.withResolvers<void>(),
    ];
    handsets[0].bootloader.onWrite = () => written.promise;
    handsets[0].traits.obeysRebootRecovery = false;
    await expectText(cards[0], /Practice Phone 1[^]*Bootloader/);
    await press(cards[0], 'Install Ubuntu Touch');
    await expectText(guide, /Check the Android version[^]*The install cannot start/);
    await field(guide, 'Unlock the bootloader').check();
    await expectText(guide, 'Read the notes first');
    expect(await guide.getByRole('button', { name: 'Erase and install…' }).isDisabled()).toBe(true);
    await field(guide, READ).check();
    await field(guide, 'Erase the cache').uncheck();
    await field(guide, 'Also install on 1 other phone of this model').check();
    await expectAccessible(page);
    await press(guide, 'Erase and install…');
    await expectText(field(page, 'Phones to wipe'), /PRACTICE-01[^]*PRACTICE-02[^3]*$/);
    await page.keyboard.type('wipe\n');

    await expectText(cards[0], /Writing firmware[^]*Partition: boot/);
    written.resolve();
    await expectText(cards[0], 'Choose Recovery with the volume keys');
    void handsets[0].restart('recovery');
    for (const card of cards.slice(0, 2)) await expectText(card, /Installed[^]*OTA-12 was installed/);
    expect(handsets.map(({ build }) => build)).toEqual([3, 3, 1]);
    expect(handsets[0].bootloader.writes).toEqual(['flash:boot', 'flash:recovery', 'flash:userdata']);
  });

  it("shows a recipe's words as text, opens only web links, and takes a file that was downloaded by hand", async () => {
    const { page, station } = await practiceWindow([]);
    const [images, folder] = [imagesOf('dinghy'), scratch()];
    writeFiles(folder, images);
    const files = Object.entries(images).map(([name, bytes]) => byHand(name, bytes));
    writeRecipes(
      station.recipes.address,
      recipeOf('dinghy', [step(...files), TO_BOOTLOADER, FLASH_BOTH, TO_RECOVERY, ...SYSTEM_IMAGE], {
        unlock: ['base', 'replug'],
      }),
    );
    const card = page.getByRole('article', {
      name: station.phones.add({ android: 'bootloader' }, { bootloaderProduct: 'sdm845' }),
    });
    const guide = page.getByRole('dialog', { name: 'Install Ubuntu Touch' });
    await expectText(card, 'sdm845');
    await press(card, 'Install Ubuntu Touch');
    await field(guide, 'Model').selectOption('dinghy');
    await expectText(
      guide,
      /It needs <b>Android 11<\/b>[^]*Count to three[^]*Choose the file that you downloaded/,
    );
    const links = await guide
      .getByRole('link')
      .evaluateAll((all) => all.map((link) => link.getAttribute('href')));
    expect(new Set(links)).toEqual(new Set(['https://maker.invalid/page', 'https://maker.invalid/11']));
    await field(guide, 'The downloaded file').first().fill(join(folder, 'absent.img'));
    await expectText(guide, 'There is no file');
    for (const [at, name] of Object.keys(images).entries())
      await field(guide, 'The downloaded file').nth(at).fill(join(folder, name));
    await field(guide, READ).check();
    await press(guide, 'Erase and install…');
    await expectText(page.getByRole('dialog', { name: 'Erase 1 phone' }), 'which no recipe knows');
    await page.keyboard.type('wipe\n');
    await expectText(card, 'Installed');
  });

  it('keeps the choices on the screen while one of them cannot be followed', async () => {
    const { page, cards } = await practiceWindow([{}]);
    await press(cards[0], 'Details');
    await press(page, 'Install a system');
    const guide = page.getByRole('dialog', { name: /^Install/ });
    await field(guide, 'System').selectOption('Practice Android');
    await expectText(guide, 'The terms of Practice Android have not been accepted');
    await field(guide, "Wipe the phone's data").uncheck();
    await expectText(guide, "always deletes the owner's data");
    await field(guide, "Wipe the phone's data").check();
    await field(guide, 'I accept the terms of Practice Android').check();
    await field(guide, READ).check();
    await expectAccessible(page);
    await press(guide, 'Erase and install…');
    await expectText(
      page.getByRole('dialog', { name: 'Erase 1 phone' }),
      /PRACTICE-01[^]*Practice Android|Practice Android[^]*PRACTICE-01/,
    );
    await page.keyboard.type('wipe\n');
    await expect
      .poll(() => cards[0].textContent(), { timeout: 60_000 })
      .toContain('Practice Android was installed');
  });

  it("writes a build's images from Side-load", async () => {
    const { page, handsets } = await practiceWindow([{}]);
    const folder = scratch();
    writeFiles(folder, { 'boot.img': imagesOf('dinghy')['boot.img'] });
    await goTo(page, 'Side-load');
    await field(page, 'Folder or file').fill(folder);
    await press(page, 'Open');
    await field(page, 'Write to').selectOption({ index: 1 });
    await press(page, 'Write images…');
    await expectText(page.getByRole('dialog', { name: 'Write images' }), 'PRACTICE-01');
    await page.keyboard.type('wipe\n');
    await expect.poll(() => handsets[0].bootloader.writes, SOON).toEqual(['flash:boot']);
    await goTo(page, 'Bench');
    await expectText(page.getByRole('article'), 'Flashed');
  });
});
