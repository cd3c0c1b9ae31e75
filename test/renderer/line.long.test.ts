import { describe, expect, it } from 'vitest';
import { lacks } from '../support/programs.ts';
import { buildOn } from '../support/quick-station.ts';
import { scratch } from '../support/scratch.ts';
import { bareStation, serveBare } from '../support/served.ts';
import { publishOn } from './publish.ts';
import {
  chooseChannel,
  cutOff,
  expectAccessible,
  expectText,
  field,
  goTo,
  newPage,
  practiceWindow,
  press,
  saved,
} from './window.ts';

/** Reads quoted cells too. No cell here has a line break. */
function rowsOf(csv: string) {
  const cellsOf = (line: string) =>
    [...`${line},`.matchAll(/("(?:[^"]|"")*"|[^,]*),/g)].map(([, cell]) => cell.replace(/^"|"$/g, ''));
  const [names, ...rows] = csv.trim().split('\r\n').map(cellsOf);
  return rows.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])));
}

describe.skipIf(lacks('chromium'))('the line', () => {
  it('runs a batch with one failure, and exports, reports and searches it', async () => {
    const { page, station, handsets } = await practiceWindow([{}, { fault: 'failing-upgrader' }]);
    const tile = (name: string) => page.getByRole('article', { name });
    await goTo(page, 'Line');
    await press(page, 'Number the slots');
    await field(page, 'Slot 2').waitFor();
    await chooseChannel(page, 'stable');
    await expectAccessible(page);

    await press(page, 'Start the line');
    await expectText(tile('Slot 1'), 'Updated');
    await expectText(tile('Slot 2'), 'Failed');
    expect(buildOn(handsets[0])).toBe(3);
    station.phones.remove('PRACTICE-01');
    station.phones.add({ model: 'schooner', build: 2 });
    await expectText(tile('Slot 1'), /PRACTICE-03[^]*Updated/);
    await expectText(field(page, 'This batch'), /2\s+Passed\s+1\s+Failed\s+66.7%\s+First-pass yield/);
    await expectText(field(page, 'Failures by slot'), /Slot 2\s+1$/);
    await expectText(field(page, 'Failures by cause'), /Recovery could not finish\s+1$/);
    await expectText(field(page, 'Time in each stage'), /Installing\s+[\d.]+ s/);
    await field(page, 'Jobs in each hour')
      .getByRole('img', { name: /passed, 1 failed$/ })
      .waitFor();
    await expectAccessible(page);
    station.phones.setPlugged('PRACTICE-03', false);
    await expectText(tile('Slot 1'), 'Empty');
    const between = station.phones.add({ android: 'booted' }, { port: '1-1.1' });
    await expectText(tile('Slot 1'), /Skipped\s+This phone does not run Ubuntu Touch/);
    station.phones.remove(between);
    station.phones.setPlugged('PRACTICE-03', true);
    await expectText(tile('Slot 1'), /Skipped\s+It was already done .*\d{4}/);
    await press(page, 'Full screen');
    await page.getByRole('navigation').waitFor({ state: 'hidden' });
    await expectAccessible(page);
    await press(page, 'Stop the line');

    expect((await saved(page, 'Export XLSX')).name).toMatch(/\.xlsx$/);
    const csv = String((await saved(page, 'Export CSV')).bytes);
    expect(csv[0]).toBe('\ufeff');
    expect(rowsOf(csv).sort((a, b) => a.serial.localeCompare(b.serial))).toMatchObject([
      { serial: 'PRACTICE-01', slot: 'Slot 1', outcome: 'updated', build_after: '3', confirmed: 'yes' },
      { serial: 'PRACTICE-02', slot: 'Slot 2', outcome: 'failed', error_code: 'upgrader-failed' },
      { serial: 'PRACTICE-03', slot: 'Slot 1', outcome: 'updated', build_before: '2', model: 'schooner' },
    ]);

    await press(page, 'End batch');
    await expectAccessible(page);
    await press(page.getByRole('dialog'), 'End batch');
    await page.getByRole('region', { name: 'The line has stopped' }).waitFor({ state: 'detached' });
    expect(await station.stores.ledger.batches.list()).toMatchObject([{ endedAt: expect.any(String) }]);

    await goTo(page, 'History');
    await field(page, 'Search').fill('upgrader-failed');
    await page.getByRole('row', { name: 'PRACTICE-03' }).waitFor({ state: 'detached' });
    await expectText(field(page, 'Jobs'), 'PRACTICE-02');
    expect(JSON.parse(String((await saved(page, 'Export JSON')).bytes))).toMatchObject([{ slot: 'Slot 2' }]);
    await expectAccessible(page);
    await press(page.getByRole('row', { name: 'PRACTICE-02' }), /^Details of job/);
    await expectText(page.getByRole('log'), 'Input/output error');
    await expectAccessible(page);
    await press(page, 'Close');
    await press(page, 'Batches');
    await field(page, 'Batches').waitFor();
    await expectAccessible(page);
    await press(page, 'Report');
    await expectText(
      page.frameLocator('iframe').getByRole('main'),
      /2 passed, 1 failed\s+First-pass yield\s+66.7%[^]*Failures by slot\s+Slot 2\s+1/,
    );
    await expectAccessible(page);
  });

  it('wipes only on the allowed ports, after typed consent, and retries a failure', async () => {
    const { page, station, handsets } = await practiceWindow([{ fault: 'low-battery' }, {}]);
    const tile = (port: string) => page.getByRole('article', { name: `Port ${port}` });
    await goTo(page, 'Line');
    await field(page, 'What to do').selectOption('factory-reset');
    await field(page, '1-1.1').check();
    await press(page, 'Start the line');
    await expectText(field(page, 'Phones to wipe'), /^PRACTICE-01 Practice Phone 1 \(dinghy\)$/);
    await page.keyboard.type('wipe\n');

    await expectText(tile('1-1.1'), /Failed\s+The battery is too low/);
    await expectText(tile('1-1.2'), /Skipped\s+This port is not one of the chosen ports/);
    station.phones.setFault('PRACTICE-01', undefined);
    await press(tile('1-1.1'), 'Retry');
    await expectText(tile('1-1.1'), /Wiped/);
    expect(handsets.map(({ hasOwnerData }) => hasOwnerData)).toEqual([false, true]);
  });

  it('shows all that a tile says, in German in a narrow window, and opens its remedy', async () => {
    const phones = [...Array(7).fill({ fault: 'low-battery' }), { android: 'booted' }];
    const { page, ask } = await practiceWindow(phones, {
      locale: 'de',
      viewport: { width: 1024, height: 700 },
    });
    await ask('POST /line/arm', { recipe: { order: { kind: 'factory-reset' } }, consent: 'wipe' });
    await goTo(page, 'Linie');
    await expectText(page.locator('.tiles'), /(noch auf dem Telefon[^]*){7}Übersprungen/);
    expect(await cutOff(page.locator('.tile :is(.block, .detail)'))).toEqual([]);
    await press(page.getByRole('article').first(), 'Details');
    await expectText(page.getByRole('dialog'), /Der Akku steht bei 5 %[^]*Optionen/);
  });

  it('retries one phone of a large line from its details', async () => {
    const { page, ask, station } = await practiceWindow(Array(26).fill({ fault: 'low-battery' }));
    await ask('POST /line/arm', { recipe: { order: { kind: 'factory-reset' } }, consent: 'wipe' });
    await goTo(page, 'Line');
    await expectText(field(page, 'This batch'), /26\s+Failed/);
    for (const serial of ['PRACTICE-01', 'PRACTICE-02']) station.phones.setFault(serial, undefined);
    await page.getByRole('article').first().click();
    await press(page.getByRole('dialog'), 'Retry');
    await expectText(field(page, 'This batch'), /^1\s+Passed\s+25\s+Failed/);
  });

  it('says what an install line does, to which phones, and what their recipe asks', async () => {
    const android = { android: 'bootloader' };
    const { page, station } = await practiceWindow([android, {}, { ...android, model: 'schooner' }]);
    await publishOn(station, '20.04/arm64/android9plus/stable', 'Only for the first model.');
    await press(page, 'Check for updates');
    await goTo(page, 'Line');
    await field(page, 'What to do').selectOption('install');
    await field(page, 'Release').selectOption({ index: 2 });
    await field(page, 'Practice Phone 2 (schooner)').check();
    await field(page, 'Release').selectOption('Ubuntu Touch 20.04');
    await page.getByText('This channel has no images for Practice Phone 2').waitFor();
    expect(await page.getByRole('button', { name: 'Start the line' }).isDisabled()).toBe(true);
    await field(page, 'Practice Phone 2 (schooner)').click();
    await field(page, 'Practice Phone 1 (dinghy)').check();
    await press(page, 'Start the line');
    await expectText(
      page.getByRole('dialog'),
      /replaces its system[^]*Read this for the[^]*Check the Android version/i,
    );
    await expectText(field(page, 'Phones to wipe'), /^PRACTICE-01 Practice Phone 1 \(dinghy\)$/);
    await expectAccessible(page);
  });

  it('offers the open batch again after a restart, with its limits, and does not arm it', async () => {
    const home = scratch();
    const open = () => bareStation(home);
    const first = await serveBare({ open });
    const order = { kind: 'production-reset', mtp: true };
    const recipe = { order, ports: ['1-2.1'], models: ['mako'] };
    const arm = (recipe) => first.ask('POST /line/arm', { recipe, consent: 'wipe' });
    const { batch } = (await arm(recipe)).body;
    for (const next of [{ order: { kind: 'factory-reset' } }, recipe]) {
      await first.ask('POST /line/drain');
      await arm(next);
    }
    await first.served[Symbol.asyncDispose]();

    const [{ served, ask }, page] = await Promise.all([serveBare({ open }), newPage()]);
    await page.goto(served.url);
    await goTo(page, 'Line');
    await expectText(page.getByRole('region', { name: 'A batch is still open' }), batch.id);
    expect((await ask('GET /state')).body.line).toBeNull();
    await press(page, 'Start the line');
    await field(page, 'Type "wipe" to continue').fill('wipe');
    await press(page, 'Start and wipe');
    await page.getByRole('heading', { name: 'The line is running' }).waitFor();
    expect((await ask('GET /state')).body.line).toMatchObject({
      recipe,
      batch: { ...batch, armedAt: expect.any(String) },
    });
  });

  it("says what it cannot offer of the command line's batch, and arms no update without channels", async () => {
    const [{ served, station }, page] = await Promise.all([serveBare(), newPage()]);
    const { batches } = station.stores.ledger;
    const reset = await batches.open({ order: { kind: 'factory-reset' } }, null, false);
    await batches.open({ order: { kind: 'update', channel: 'stable' } }, 'https://another.example', false);
    await page.goto(served.url);
    await goTo(page, 'Line');
    await page.getByText('A batch is still open').waitFor();
    expect(await field(page, 'What to do').inputValue()).toBe('factory-reset');

    await batches.end(reset.id);
    await batches.open(
      { order: { kind: 'update', channel: 'stable', revision: 2 } },
      station.servers.current.address,
      false,
    );
    await page.reload();
    await page.getByText('options that this form does not have').waitFor();
    await page.getByRole('button', { name: 'Try again' }).waitFor();
    expect(await page.getByRole('button', { name: 'Start the line' }).isDisabled()).toBe(true);
  });
});
