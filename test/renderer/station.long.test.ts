import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openStation } from '../../core/station/open.ts';
import { serveStation } from '../../service/http/server.ts';
import { BENCH_PROGRAMS, startBench } from '../support/bench.ts';
import { lacks } from '../support/programs.ts';
import { serveBare } from '../support/served.ts';
import { chooseChannel, expectAccessible, expectText, field, goTo, newPage, press, SOON } from './window.ts';

describe.skipIf(lacks('chromium'))('the window', () => {
  it('asks for the token, offers practice, and says when the station is gone', async () => {
    const [{ served }, page] = await Promise.all([serveBare(), newPage()]);
    await page.goto(served.origin);
    await field(page, 'Token').fill('mistyped');
    await press(page, 'Connect');
    await expectText(page.getByRole('alert'), 'That token was not accepted');
    await field(page, 'Token').fill(served.token);
    await expectAccessible(page);
    await press(page, 'Connect');
    await page.getByRole('heading', { name: 'Plug in a phone' }).waitFor();
    await expectAccessible(page);

    await press(page, 'Try the practice bench');
    await page.getByRole('article', { name: 'PRACTICE-05' }).waitFor();
    await press(page, 'Leave practice');
    await page.getByRole('heading', { name: 'Plug in a phone' }).waitFor();
    await served[Symbol.asyncDispose]();
    await expectText(page.getByRole('alert'), 'Slipway does not answer');
  });

  it('keeps a fault inside its screen, and recovers on a reload', async () => {
    const [{ served }, page] = await Promise.all([serveBare(), newPage()]);
    const fault = page.getByRole('heading', { name: 'This screen stopped working' });
    await page.route(/\/api\/v1\/cache/, (route) => route.fulfill({ json: { entries: null } }));
    await page.goto(served.url);
    await goTo(page, 'Images');
    await expectText(page.getByRole('main'), /Running jobs are not affected[^]*TypeError/);
    await expectAccessible(page);
    await goTo(page, 'Bench');
    await page.getByRole('heading', { name: 'Plug in a phone' }).waitFor();

    await goTo(page, 'Images');
    await fault.waitFor();
    await page.unrouteAll();
    await press(page, 'Reload the window');
    await page.getByText('No images yet').waitFor();
  });

  it('keeps settings, servers, overrides and hooks', async () => {
    const [{ served, station }, page] = await Promise.all([serveBare(), newPage()]);
    const { settings, overrides, hooks } = station.stores;
    await page.goto(served.url);
    await goTo(page, 'Settings');
    await field(page, 'Limit the space for images (GiB)').fill('-1');
    await field(page, 'Your name').fill('Ada');
    await field(page, 'Name on the phone').fill('skiff');
    await field(page, 'Name on the server').fill('dinghy');
    await press(page, 'Add');
    await expectText(page.getByRole('alert'), 'Type a number above 0');
    await expectAccessible(page);

    await field(page, 'Time for a phone to start').fill('200');
    await page.getByText('Type a number above 0, up to 120.').waitFor();
    await field(page, 'Shared ledger').fill('floor');
    await page.getByText('Type an address such as postgres://').waitFor();

    await press(page, 'Add a server');
    await field(page, 'Name').fill('Ours');
    await field(page, 'Address or folder').fill('https://127.0.0.1:1');
    await expectAccessible(page);
    await press(page, 'Save');
    await field(page, 'Save it although it does not answer').check();
    await press(page, 'Save');
    await press(page, 'Use Ours');
    await press(page, 'Set the hook: After a success');
    await expectAccessible(page);
    await field(page, 'Program').fill('node');
    await field(page, 'Arguments').fill('--copies\n2 each');
    await press(page, 'Save');

    await expect.poll(() => hooks.get('success')?.command, SOON).toEqual(['node', '--copies', '2 each']);
    expect([settings.get('operator'), settings.get('cache_limit')]).toEqual(['Ada', '20G']);
    expect([overrides.get('skiff'), station.servers.profile]).toEqual(['dinghy', 'Ours']);
  });
});

describe.skipIf(lacks('chromium', ...BENCH_PROGRAMS))('the window, through adb and HTTPS', () => {
  async function realWindow(bench, settings: object) {
    const server = { address: bench.server.url, archiveMaster: bench.tree.archiveMaster, ca: bench.ca };
    const station = openStation({ home: bench.home, adb: [String(bench.adb.port)], server });
    for (const [key, value] of Object.entries(settings)) station.stores.settings.set(key, value);
    const [served, page] = await Promise.all([serveStation({ open: () => station }), newPage()]);
    await page.goto(served.url);
    return { page, [Symbol.asyncDispose]: served[Symbol.asyncDispose] };
  }

  it('fetches ahead with a pause, updates a phone offline, and verifies, mirrors and prunes', async () => {
    await using bench = await startBench();
    await bench.tree.publish({ version: 2, bytes: 1_000_000 });
    await bench.addPhone();
    await using window = await realWindow(bench, { auto_download: '0' });
    const { page } = window;
    const downloads = page.getByRole('region', { name: 'Downloads' });
    const rootfs = downloads.getByRole('listitem').filter({ hasText: 'rootfs' });
    bench.server.bytesPerSecond = 20_000;
    await goTo(page, 'Images');
    await press(page, 'Download an image');
    await chooseChannel(page, 'stable');
    await field(page, 'Model').selectOption('mako');
    await expectAccessible(page);
    await press(page, 'Download');
    await press(rootfs, 'Pause');
    await expectText(rootfs, 'Paused');
    await expectAccessible(page);
    bench.server.bytesPerSecond = undefined;
    await press(rootfs, 'Resume');
    await expectText(downloads, 'Build 2 is in the cache');

    await expectText(
      page.getByRole('table', { name: 'mako' }),
      /stable\s+Build 2\s+[\d.]+ .iB[^]*Only on a phone with Ubuntu Touch/,
    );
    await field(page, 'Work offline').click();
    await expectAccessible(page);
    await goTo(page, 'Bench');
    await page.getByText('Slipway works offline').waitFor();
    bench.server.fault = () => ({ status: 403 });
    await press(page, 'Update all 1');
    await expectText(page.getByRole('article'), 'The phone runs Build 2');

    await goTo(page, 'Images');
    bench.server.fault = undefined;
    await field(page, 'Work offline').click();
    await press(page, 'Check the files');
    await page.getByText('No file is damaged').waitFor();
    await press(page, 'Copy for another computer');
    await field(page, 'Folder').fill(join(bench.folder, 'mirror'));
    await field(page, 'stable').check();
    await field(page.getByRole('dialog'), 'mako').check();
    await expectAccessible(page);
    await press(page, 'Copy');
    await expectText(downloads, /mirror holds 2 files.*root key: [0-9A-F]{40}/);
    await press(page, 'Free up space');
    await expectAccessible(page);
    await press(page.getByRole('dialog'), 'Delete images');
    await page.getByText('No images yet').waitFor();
  });

  it('offers no update offline once its files are deleted, and calls an empty copy failed', async () => {
    await using bench = await startBench();
    await bench.tree.publish({ version: 2 });
    await bench.addPhone();
    await bench.slipway(['fetch', '-c', 'stable', '-d', 'mako']);
    await using window = await realWindow(bench, { offline: 'yes' });
    const { page } = window;
    await expectText(page.getByRole('article'), 'Update ready');
    await bench.slipway(['cache', 'prune', '--all']);
    await expectText(page.getByRole('article'), /Needs you[^]*Work offline/);

    await goTo(page, 'Images');
    await press(page, 'Copy for another computer');
    await field(page, 'Folder').fill(join(bench.folder, 'mirror'));
    await field(page, 'stable').check();
    await field(page.getByRole('dialog'), 'mako').check();
    await press(page, 'Copy');
    await expectText(page.getByRole('region', { name: 'Downloads' }), /Failed[^]*no full image/);
  });

  it('warns once failures_before_warning checks have failed in a row, until one works', async () => {
    await using bench = await startBench();
    await bench.tree.publish({ version: 1 });
    await bench.addPhone();
    bench.server.fault = () => ({ status: 403 });
    await using window = await realWindow(bench, { failures_before_warning: '2' });
    const { page } = window;
    const warning = page.getByText('keep failing');
    await expectText(page.getByRole('article'), 'The server cannot be reached');
    expect(await warning.count()).toBe(0);
    await press(page, 'Check for updates');
    await warning.waitFor();

    bench.server.fault = undefined;
    await press(page, 'Check for updates');
    await warning.waitFor({ state: 'detached' });
    await expectText(page.getByRole('article'), 'Up to date');
    await goTo(page, 'Settings');
    await press(page, 'Check this computer');
    await expectText(page.getByRole('dialog'), /Good\s+Server/);
    await expectAccessible(page);
  });
});
