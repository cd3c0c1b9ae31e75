import { describe, expect, test } from 'vitest';
import { networkTo, storesAt, usePostgres } from '../support/floor.ts';
import { lacksPostgres } from '../support/postgres.ts';
import { lacks } from '../support/programs.ts';
import { recordJob } from '../support/records.ts';
import { scratch } from '../support/scratch.ts';
import { bareStation, serveBare } from '../support/served.ts';
import { expectAccessible, expectText, field, goTo, newPage, press, saved, SOON } from './window.ts';

const RESET = { order: { kind: 'factory-reset' } };

describe.skipIf(lacks('chromium') || lacksPostgres())('the window on a shared ledger', () => {
  const postgres = usePostgres();

  test('shows each station, filters by one, and says when the ledger is down', async () => {
    const url = await postgres.database();
    const network = await networkTo(url);
    const open = () => {
      const station = bareStation(scratch(), network.url);
      station.stores.settings.set('station_name', 'north');
      return station;
    };
    const [{ served, station, ask }, page] = await Promise.all([serveBare({ open }), newPage()]);
    const south = storesAt('south', url);
    south.floor.phones = () => [
      { serial: 'FA6A10301234', slot: 'B1', stage: 'pushing', needsPerson: false },
      { serial: '<b>bold</b>', slot: 'B2', stage: 'applying', needsPerson: true },
    ];
    south.floor.join();
    const { id: batch } = await south.ledger.batches.open(RESET, null, false);
    await recordJob(station.stores.ledger, 'TWICE', { batch });
    for (let at = 0; at < 55; at++)
      await recordJob(south.ledger, at ? `S${at}` : 'TWICE', {
        batch,
        station: 'south',
        code: at > 43 ? 'low-battery' : undefined,
      });
    await south.floor.sync();
    await page.goto(served.url);

    await goTo(page, 'Floor');
    const panel = page.getByRole('region', { name: 'south' });
    await expectText(panel, /Online[^]*44[^]*11[^]*80%[^]*FA6A10301234[^]*<b>bold<\/b>\s+Needs a person/);
    await expectText(page.getByRole('region', { name: 'north' }), /Last heard[^]*This station/);
    await expectAccessible(page);

    await panel.getByRole('link', { name: 'Show its jobs' }).click();
    const rows = page.getByRole('table', { name: 'Jobs' }).locator('tbody tr');
    await expectText(rows.first(), /S54[^]*south/);
    await press(page, 'Older');
    await expect.poll(() => rows.count(), SOON).toBe(5);
    await field(page, 'Station').selectOption('north');
    await expectText(rows.first(), /TWICE[^]*north/);
    expect((await saved(page, 'Export XLSX')).name).toBe('slipway-history.xlsx');
    await press(page, 'Batches');
    await expectText(page.getByRole('table', { name: 'Batches' }), 'TWICE was done more than once');

    await ask('POST /line/arm', { recipe: RESET, consent: 'wipe' });
    await goTo(page, 'Line');
    const figures = page.getByRole('list', { name: 'This batch' });
    await expectText(figures, /^44\s+Passed\s+11/);
    await expectText(page.getByRole('main'), 'TWICE was done more than once, at north and south.');
    await field(page, 'Station').selectOption('north');
    await expectText(figures, /^0\s+Passed\s+0/);
    await field(page, 'Station').selectOption('');

    network.set('cut');
    await recordJob(station.stores.ledger, 'LATE', { batch });
    await expectText(page.getByRole('main'), '1 record waits at this station.');
    await goTo(page, 'Floor');
    await page.getByText('This can be shown when the ledger is back.').waitFor();
    expect(await page.getByText('The shared ledger cannot be used').count()).toBe(1);
    await goTo(page, 'Line');
    network.set('up');
    await expectText(figures, /^45\s+Passed/);
  });
});
