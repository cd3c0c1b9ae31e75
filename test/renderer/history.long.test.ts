import { expect, test } from 'vitest';
import { recordJob } from '../support/records.ts';
import { expectAccessible, expectText, field, goTo, practiceWindow, press, saved, SOON } from './window.ts';

const IMEI = '490154203237518';

test('fields are scanned into a card before and after its job, and the certificate and History have them', async () => {
  const { page, cards, serials, station } = await practiceWindow([{}, {}]);
  const dialog = page.getByRole('dialog');
  const scan = async (code) => {
    await page.keyboard.type(code);
    await page.keyboard.press('Enter');
  };
  await press(cards[0], 'Add IMEI or ticket');
  await scan('490154203237519');
  await expectText(dialog, 'check digit is wrong');
  await scan(IMEI);
  await expectText(dialog.locator('.facts'), IMEI);
  await expectAccessible(page);
  await press(dialog, 'Done');
  await press(cards[0], 'Update');
  await expectText(cards[0], 'Updated');
  await press(cards[0], `IMEI ${IMEI}`);
  await scan('T-<b>17');
  await expectText(dialog.locator('.facts'), 'T-<b>17');
  await press(dialog, 'Done');

  await press(cards[0], 'Certificate');
  const sheet = page.frameLocator('iframe').locator('main');
  await expectText(sheet, new RegExp(`${serials[0]}[^]*${IMEI}[^]*T-<b>17[^]*Signature`));
  expect(String((await saved(page, 'Save')).bytes)).toContain(IMEI);
  await sheet.getByRole('heading').first().click();
  await page.keyboard.press('Escape');
  await expect.poll(() => dialog.count(), SOON).toBe(0);

  await station.start(serials[1], { kind: 'update', wipe: true }).ended;
  await goTo(page, 'History');
  const rows = page.locator('tbody tr');
  await expect.poll(() => rows.count(), SOON).toBe(2);
  await field(page, 'Search').fill(IMEI);
  await expect.poll(() => rows.count(), SOON).toBe(1);
  await page.reload();
  await expectText(page.locator('tbody'), new RegExp(`^(?![^]*${serials[1]})[^]*${serials[0]}`));
  await field(page, 'Search').fill('');
  for (const result of ['Installed', 'Wiped']) {
    await field(page, 'Result').selectOption({ label: result });
    await expectText(page.locator('tbody'), new RegExp(`^(?![^]*${serials[0]})[^]*${serials[1]}`));
  }
  await press(page, 'Changes');
  await expectText(page.locator('main'), /not a login[^]*Changed the fields of/);
  await expectAccessible(page);
  await field(page, 'Last day').fill('2020-01-01');
  await expectText(page.locator('main'), 'No change matches.');
});

test('the form outlasts its batch, and consent says that finished phones would be done again', async () => {
  const { page, station, serials } = await practiceWindow([{}]);
  const dialog = page.getByRole('dialog');
  const { ledger, slots } = station.stores;
  slots.set('1-1.1', 'A1');
  const { id: batch } = await ledger.batches.open(
    { order: { kind: 'factory-reset' }, ports: ['1-1.1'] },
    null,
    false,
  );
  await recordJob(ledger, serials[0], { batch, failedHooks: [{ event: 'success' }] });
  await goTo(page, 'History');
  await press(page, 'Batches');
  await expectText(page.locator('tbody'), /Still open[^]*1 job with a failed hook/);

  await goTo(page, 'Line');
  await press(page, 'Start the line');
  await expectText(dialog, /goes on. Its 1 finished phone is not done again[^]*A1/);
  await press(dialog, 'Cancel');
  await press(page, 'End batch');
  await press(dialog, 'End batch');
  await expect.poll(() => page.getByText('A batch is still open').count(), SOON).toBe(0);
  expect(await field(page, 'What to do').inputValue()).toBe('factory-reset');
  expect(await page.getByRole('checkbox', { name: /A1/ }).isChecked()).toBe(true);
  await press(page, 'Start the line');
  await expectText(dialog, /A new batch begins[^]*1 finished phone is plugged in now/);
});
