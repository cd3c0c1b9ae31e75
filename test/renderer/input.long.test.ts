import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { expectAccessible, expectText, field, goTo, practiceWindow, press, SOON } from './window.ts';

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
async function drop(page, target, path: string) {
  const session = await page.context().newCDPSession(page);
  const { x, y } = await target.boundingBox();
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    const data = { items: [], files: [path], dragOperationsMask: 1 };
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
});
