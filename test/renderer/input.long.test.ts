import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { packTarXz } from '../../core/archive/pack.ts';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { cutOff, expectAccessible, expectText, field, goTo, practiceWindow, press, SOON } from './window.ts';

const expectFocusIn = (locator) =>
  expect.poll(() => locator.evaluate((element) => element.contains(document.activeElement)), SOON).toBe(true);

/** Keys with a scanner's times, however busy this computer is. */
async function scan(page, code: string) {
  const session = await page.context().newCDPSession(page);
  const start = Date.now() / 1000;
  for (const [at, key] of [...code, 'Enter'].entries()) {
    const text = key === 'Enter' ? '\r' : key;
    await session.send('Input.dispatchKeyEvent', {
      type: 'keyDown',
      key,
      text,
      timestamp: start + at * 0.005,
    });
  }
}

/** As the desktop drops it: the page learns a name, a size and a time. */
async function drop(page, target, ...files: string[]) {
  const session = await page.context().newCDPSession(page);
  const { x, y } = await target.boundingBox();
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    const data = { items: [], files, dragOperationsMask: 1 };
    await session.send('Input.dispatchDragEvent', { type, x: x + 5, y: y + 5, data });
  }
}

describe.skipIf(lacks('chromium'))('input', () => {
  it('keeps the focus on its card after Update, Retry and a consent', async () => {
    const { page, cards } = await practiceWindow([{}, { fault: 'failing-upgrader' }]);
    const key = (name) => cards[1].getByRole('button', { name, exact: true }).press('Enter');
    await key('Update');
    await expectText(cards[1], 'Failed');
    await expectFocusIn(cards[1]);
    await key('Retry');
    await expectText(cards[1], 'Updated');
    await expectFocusIn(cards[1]);
    await key('Wipe');
    await page.keyboard.type('wipe\n');
    await expectText(cards[1], 'Wiped');
    await expectFocusIn(cards[1]);
    await key('Hide result');
    await expectFocusIn(page.getByRole('main'));
  });

  it("leads a scanned serial to the phone's card, or else to its history, and presses nothing", async () => {
    const { page, cards, station } = await practiceWindow([{}, {}]);
    await press(cards[0], 'Update');
    await expectText(cards[0], 'Updated');
    await page.getByRole('button', { name: 'Update all 1' }).focus();
    await scan(page, 'PRACTICE-02');
    await expectFocusIn(cards[1]);
    await goTo(page, 'Images');
    await scan(page, 'practice-02');
    await expectFocusIn(cards[1]);
    await expectText(cards[1], 'Update ready');

    station.phones.remove('PRACTICE-01');
    await goTo(page, 'History');
    await scan(page, 'PRACTICE-01');
    await expect.poll(() => field(page, 'Search').inputValue(), SOON).toBe('PRACTICE-01');
    await expectText(field(page, 'Jobs'), /Updated[^]*PRACTICE-01/);
    await goTo(page, 'Bench');
    await scan(page, 'NEVER SEEN');
    await page.getByRole('heading', { name: 'No job matches' }).waitFor();
  });

  it("takes a dropped file's path from Electron, and does not search the disk", async () => {
    const { page } = await practiceWindow([]);
    const file = join(scratch(), 'boot.img');
    writeFileSync(file, '');
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    // What the preload exposes. The path is one that no search could find.
    await page.evaluate('window.pathOfDroppedFile = ({ name }) => `/nowhere/${name}`; undefined');
    await goTo(page, 'Side-load');
    await drop(page, page.getByRole('heading', { level: 1 }), file);
    await expect.poll(() => field(page, 'Folder or file').inputValue(), SOON).toBe('/nowhere/boot.img');
    expect(requests.filter((url) => url.includes('/paths/find'))).toEqual([]);
  });

  it('takes a folder or a file that is picked or dropped', async () => {
    const { page, station } = await practiceWindow([]);
    const [folder, path] = [scratch(), field(page, 'Folder or file')];
    mkdirSync(join(folder, 'keys'));
    const key = join(folder, 'keys', 'our ca.pem');
    writeFileSync(key, folder);
    // Other tests have a practice channel of the same name and age, and a drop could mean any of them.
    const tree = join(folder, `tree of ${basename(folder)}`);
    cpSync(station.channel.folder, tree, { recursive: true });
    await goTo(page, 'Side-load');
    await path.fill('');
    await drop(page, page.getByRole('heading', { name: 'Drop a folder' }), tree);
    await page.getByRole('region', { name: 'Root key' }).waitFor();
    expect(await path.inputValue()).toBe(tree);

    await path.fill(folder);
    await press(page, 'Browse…');
    await press(page, 'keys');
    await expectAccessible(page);
    await press(page, 'our ca.pem');
    expect(await path.inputValue()).toBe(key);

    await goTo(page, 'Settings');
    await press(page, 'Add a server');
    const authority = field(page, 'Extra certificate authority');
    await drop(page, authority, folder);
    await expectText(page.getByRole('alert'), 'Drop a file here, not a folder.');
    await drop(page, authority, key);
    await expect.poll(() => authority.inputValue(), SOON).toBe(key);
  });

  it('lets no scan change a setting', async () => {
    const { page, station } = await practiceWindow([{}]);
    const before = station.stores.settings.list();
    await goTo(page, 'Settings');
    await field(page, 'Name on the phone').fill('skiff');
    for (const label of ['Station name', 'Battery needed to update or wipe', 'Name on the server']) {
      const text = await field(page, label).inputValue();
      await field(page, label).focus();
      await scan(page, '0123');
      expect(await field(page, label).inputValue()).toBe(text);
    }
    // Its first letter is that of "Always".
    await field(page, 'Download updates automatically').focus();
    await scan(page, 'A1B2C3');
    await page.getByRole('heading', { name: 'No job matches' }).waitFor();
    expect(station.stores.settings.list()).toEqual(before);
    expect(station.stores.overrides.all().size).toBe(0);
  });

  it('refuses a wrong value in place, and takes one as people write it', async () => {
    const { page, station } = await practiceWindow([{}, {}]);
    const { settings, profiles, hooks, slots } = station.stores;
    const missing = join(scratch(), 'not there');
    const refuses = async (label: string, value: string, why: string) => {
      const good = await field(page, label).inputValue();
      await field(page, label).fill(value);
      await field(page, label).press('Enter');
      await page.getByRole('alert').filter({ hasText: why }).waitFor();
      await field(page, label).fill(good);
    };
    await goTo(page, 'Settings');
    const limit = 'Limit the space for images (GiB)';
    for (const [typed, amount] of [
      ['2,5', 2.5],
      ['.5', 0.5],
    ] as const) {
      await field(page, limit).fill(typed);
      await field(page, limit).blur();
      await expect.poll(() => settings.value('cache_limit'), SOON).toBe(amount * 1024 ** 3);
      await expect.poll(() => field(page, limit).inputValue(), SOON).toBe(String(amount));
    }
    await refuses(limit, '1,000', 'no mark between the thousands');
    await refuses('Folder for backups', `'${missing}'`, `There is no folder ${missing}.`);

    await press(page, 'Add a server');
    await field(page, 'Name').fill('Ours');
    await field(page, 'Address or folder').fill(`"${station.channel.folder}"`);
    await field(page, 'Root key').fill(pathToFileURL(station.channel.rootPath).href);
    await refuses('Name', '  ', 'more than spaces');
    await refuses('Proxy', '127.0.0.1:3128', 'such as http://proxy:3128');
    await refuses('Address or folder', 'https//host/x', 'its colon and both slashes');
    await refuses('Address or folder', 'localhost/images', 'Write https:// before the host');
    for (const label of ['Address or folder', 'Root key', 'Extra certificate authority'])
      await refuses(label, join(missing, label), `${label} does not exist`);
    await refuses('Root key', 'AB'.repeat(20), 'has the root key');
    expect(profiles.get('Ours')).toBeUndefined();
    await press(page, 'Save');
    await expect
      .poll(() => profiles.get('Ours'), SOON)
      .toMatchObject({ address: station.channel.folder, archiveMaster: station.channel.rootPath });

    await press(page, 'Set the hook: After a success');
    await refuses('Program', 'no-such-program', 'There is no program named');
    await refuses('Program', station.channel.rootPath, 'not allowed to run');
    expect(hooks.get('success')).toBeUndefined();
    await press(page, 'Cancel');

    await goTo(page, 'Line');
    await press(page, 'Number the slots');
    await expect.poll(() => field(page, 'Name of port 1-1.2').inputValue(), SOON).toBe('Slot 2');
    await refuses('Name of port 1-1.2', 'Slot 1', 'The port 1-1.1 has this name');
    expect(slots.get('1-1.1')).toBe('Slot 1');
  });

  it('opens a folder on a double click, makes one, and says what it leaves out', async () => {
    const { page } = await practiceWindow([]);
    const folder = scratch();
    mkdirSync(join(folder, 'many'));
    for (let at = 1; at <= 2003; at++) writeFileSync(join(folder, 'many', `file ${at}`), '');
    await goTo(page, 'Side-load');
    await field(page, 'Folder or file').fill(folder);
    await press(page, 'Browse…');
    await page.getByText('many', { exact: true }).click();
    await page.getByText('3 more are not shown').waitFor();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await page.getByPlaceholder('Find a name').fill('2003');
    await expectText(field(page, 'Contents'), /^\s*file 2003\s*$/);
    await press(page, 'New folder');
    await field(page, 'Name of the new folder').fill('mirror');
    await page.keyboard.press('Enter');
    await page.getByText('This folder is empty.').waitFor();
    await press(page, 'Choose this folder');
    expect(await field(page, 'Folder or file').inputValue()).toBe(join(folder, 'many', 'mirror'));
    expect(existsSync(join(folder, 'many', 'mirror'))).toBe(true);
  });

  it.each(['chosen', 'dropped', 'in their folder'])(
    'installs a tarball and a boot image together: %s',
    async (way) => {
      const { page, handsets, cards } = await practiceWindow([{}]);
      handsets[0].traits.skipsVerification = true;
      const folder = scratch();
      const files = [join(folder, 'boot.img'), join(folder, 'device_mako.tar.xz')];
      writeFileSync(files[0], Buffer.concat([Buffer.from('ANDROID!'), Buffer.alloc(4096)]));
      writeFileSync(
        files[1],
        await packTarXz({ 'system/port': Buffer.from('mine'), 'partitions/boot.img': Buffer.from('old') }),
      );
      await page.evaluate(
        `window.pathOfDroppedFile = ({ name }) => ${JSON.stringify(folder)} + '/' + name; undefined`,
      );
      await goTo(page, 'Side-load');
      if (way === 'dropped') await drop(page, page.getByRole('heading', { level: 1 }), ...files);
      else
        for (const path of way === 'chosen' ? files : [folder]) {
          await field(page, 'Folder or file').fill(path);
          await press(page, 'Open');
        }
      await page.getByText('device_mako.tar.xz + boot.img').waitFor();
      expect(await field(page, 'Install on').inputValue()).toBe('');
      await expectText(field(page, 'Install on'), /PRACTICE-01 · .*dinghy/);
      await field(page, 'Install on').selectOption({ index: 1 });
      await expectText(page.getByRole('alert'), 'device_mako.tar.xz is for mako');
      expect(await page.getByRole('button', { name: 'Show the plan' }).isDisabled()).toBe(true);
      await field(page, 'I am sure that the file fits this phone').check();
      await field(page, 'Accept unverified images').check();
      await press(page, 'Show the plan');
      await press(page.getByRole('dialog'), 'Install');
      await expectText(cards[0], 'Updated');
      expect(String(handsets[0].storage.system.get('port'))).toBe('mine');
      expect(String(handsets[0].flashed.get('boot.img'))).toMatch(/^ANDROID!/);
    },
  );

  it('upgrades a practice phone from the table, through a cut of the network', async () => {
    const { page, station } = await practiceWindow([], { viewport: { width: 1024, height: 720 } });
    await press(page, 'Cables and faults');
    await press(page, 'Plug in a phone to upgrade');
    await field(page, 'Cut the network').click();
    await press(page, 'Cables and faults');
    await press(page, 'Show as a table');
    const row = page.getByRole('row', { name: 'PRACTICE-01' });
    await press(row, 'Upgrade to 24.04-1.x');
    await press(page.getByRole('dialog'), 'Install');
    await expectText(row, 'The network or the server is down');
    expect(await cutOff(row.locator('td, small, .versions'))).toEqual([]);
    await press(page, 'Cables and faults');
    await field(page, 'Cut the network').click();
    await expect.poll(() => station.phones.handsets[0].channel, SOON).toMatch(/^24.04-1.x\//);
  });
});
