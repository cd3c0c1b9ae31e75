import { cp } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { pullBuild } from '../../core/publish/builds.ts';
import { treeAt } from '../../core/publish/tree.ts';
import { porter, ROOTFS } from '../support/porter.ts';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { publishOn } from './publish.ts';
import { expectAccessible, expectText, field, goTo, practiceWindow, press, SOON } from './window.ts';

describe.skipIf(lacks('chromium'))('side-loading', () => {
  it('opens a folder, trusts its root, inspects a build, and installs an older one', async () => {
    const { page, cards, station, handsets } = await practiceWindow([{}]);
    const folder = join(scratch(), 'my port');
    for (const description of ['It boots.', 'It makes calls.']) await publishOn(station, 'port', description);
    await pullBuild(
      treeAt(station.channel.folder, station.stores.home),
      { channel: 'port', device: 'dinghy' },
      2,
    );
    await cp(station.channel.folder, folder, { recursive: true });
    const open = async (path: string) => {
      await field(page, 'Folder or file').fill(path);
      await press(page, 'Open');
    };

    await goTo(page, 'Side-load');
    await field(page, 'Folder or file').fill('~/no such port');
    expect(await field(page, 'Folder or file').inputValue()).toBe(`${homedir()}/no such port`);
    await open(join(folder, 'nothing'));
    await expectText(page.getByRole('alert'), 'nothing');
    await open(`${folder} `);
    await field(page, 'Channel and model').selectOption('port for dinghy');
    await expectText(page.getByRole('row', { name: 'It makes calls.' }), 'Withdrawn');
    const row = page.getByRole('row', { name: 'It boots.' });
    expect(await field(row, 'Install build 1').isDisabled()).toBe(true);
    await expectAccessible(page);
    await press(row, 'Inspect');
    await expectText(field(page, 'Contents'), 'system/etc/motd');
    await expectAccessible(page);
    await press(page, 'Close');

    const shown = await page.locator('.fingerprint').innerText();
    await field(page, 'This fingerprint is the same as the one that the publisher gave me').check();
    await press(page, 'Trust, and use as the server');
    await page.getByText('Trusted, and in use').waitFor();
    expect(station.servers.current).toEqual({ address: folder, archiveMaster: shown.replaceAll(' ', '') });

    await field(page, 'Install on').selectOption({ index: 1 });
    await press(row, 'Install build 1');
    await press(page.getByRole('dialog'), 'Install');
    await expectText(cards[0], /The phone runs Build 1[^]*port/);
    expect(String(handsets[0].storage.system.get('etc/motd'))).toBe('It boots.');

    await goTo(page, 'Side-load');
    await press(page, 'Go back to Practice');
    await expect.poll(() => station.servers.profile, SOON).toBe('Practice');
  });

  it("opens a port's folder, shows what gives way, and installs it", async () => {
    const { page, handsets } = await practiceWindow([{}]);
    handsets[0].traits.skipsVerification = true;
    const port = { 'partitions/boot.img': 'kernel', 'system/port': 'mine' };
    await goTo(page, 'Side-load');
    await field(page, 'Folder or file').fill(
      await porter().otaFolder({ rootfs: ROOTFS, device_dinghy: port }),
    );
    await press(page, 'Open');
    await page.getByRole('heading', { name: 'Device tarball' }).waitFor();
    await expectAccessible(page);
    await field(page, 'Accept unverified images').check();
    await field(page, 'Install on').selectOption({ index: 1 });
    await press(page, 'Show the plan');
    await expectText(page.getByRole('dialog'), /device_dinghy.tar.xz replaces device-dinghy-/);
    await press(page.getByRole('dialog'), 'Install');
    await expect.poll(() => String(handsets[0].storage.system.get('port')), SOON).toBe('mine');
  });
});
