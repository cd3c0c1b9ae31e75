import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lacks } from '../support/programs.ts';
import { expectAccessible, expectText, field, goTo, practiceWindow, press, saved } from './window.ts';

describe.skipIf(lacks('chromium'))('backups in the window', () => {
  it('backs up with a passphrase, restores, and deletes', async () => {
    const { page, cards, handsets, station } = await practiceWindow([{}, {}]);
    const dialog = page.getByRole('dialog');
    await press(cards[0], 'Back up');
    await field(dialog, 'Protect it with a passphrase').check();
    await field(dialog, 'Passphrase').fill('open sesame');
    await expectText(dialog, handsets[0].serial);
    expect(await dialog.getByRole('button', { name: 'Back up 1 phone' }).isDisabled()).toBe(true);
    await field(dialog, 'The same passphrase again').fill('open sesame');
    await expectAccessible(page);
    await press(dialog, 'Back up 1 phone');
    await expectText(cards[0], 'Backed up');
    await handsets[0].settled();
    const [{ path }] = await station.stores.backups.list();
    handsets[0].storage.data.delete('user-data');

    await goTo(page, 'Backups');
    await expectText(page.getByRole('table'), 'Protected by a passphrase');
    await expectAccessible(page);
    await press(page, 'Restore');
    await field(dialog, 'Passphrase').fill('open sesame');
    await press(dialog, 'Continue');
    await expectText(dialog, handsets[0].serial);
    await dialog.getByLabel('to continue').fill('wipe');
    await press(dialog, 'Replace the data');
    await expectText(cards[0], 'Slipway read every file back');
    expect(handsets[0].hasOwnerData).toBe(true);

    await goTo(page, 'Backups');
    await press(page, 'Delete the backup');
    await press(dialog, 'Delete the backup');
    await page.getByText('No backups yet').waitFor();
    expect(existsSync(path)).toBe(false);
  });

  it('ticks the backup for a downgrade, and leads a phone in recovery back to what it had', async () => {
    const { page, cards, handsets, station } = await practiceWindow([{}]);
    const dialog = page.getByRole('dialog');
    await press(cards[0], 'Update');
    await expectText(cards[0], 'The phone runs OTA-12');
    await press(cards[0], 'Options');
    const tick = field(dialog, 'Back up the data first');
    expect(await tick.isChecked()).toBe(false);
    await field(dialog, 'Version').selectOption('2');
    expect(await tick.isChecked()).toBe(true);
    await press(dialog, 'Cancel');

    await handsets[0].restart('recovery');
    await cards[0].getByRole('button', { name: 'Rescue' }).waitFor();
    await press(cards[0], 'Rescue');
    await expectAccessible(page);
    expect((await saved(page, 'Save the logs')).name).toMatch(/\.tar\.xz$/);
    await press(dialog, 'Go back to the previous version');
    await expectText(dialog, 'OTA-10');
    await press(dialog, 'Go back');
    await expectText(cards[0], /The phone runs OTA-10[^]*listed in Backups/);
    expect(await station.stores.backups.list()).toHaveLength(1);
  });
});
