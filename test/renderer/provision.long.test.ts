import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lacks } from '../support/programs.ts';
import { SSH_KEY } from '../support/provisioning.ts';
import { scratch } from '../support/scratch.ts';
import { expectAccessible, expectText, field, practiceWindow, press, SOON } from './window.ts';

describe.skipIf(lacks('chromium'))('the window', () => {
  it('refuses a private key, sets a phone up, and says that adb stays on', async () => {
    const { page, cards, handsets } = await practiceWindow([{}]);
    const [dialog, folder] = [page.getByRole('dialog'), scratch()];
    writeFileSync(join(folder, 'id'), '-----BEGIN OPENSSH PRIVATE KEY-----\n');
    writeFileSync(join(folder, 'id.pub'), SSH_KEY);
    const chooseKey = async (name) => {
      await field(dialog, 'SSH public key').fill(join(folder, name));
      await field(dialog, 'SSH public key').blur();
    };
    await cards[0].getByRole('checkbox').check();
    await press(page, 'Set up selected');
    await field(dialog, 'Turn on developer mode').check();
    await chooseKey('id');
    await expectText(dialog, 'is a private key');
    await expect
      .poll(() => dialog.getByRole('button', { name: 'Set up 1 phone' }).isDisabled(), SOON)
      .toBe(true);
    await chooseKey('id.pub');
    await expectText(dialog, handsets[0].serial);
    await expectAccessible(page);
    await press(dialog, 'Set up 1 phone');
    await expectText(cards[0], /Written and read back[^]*adb is forced on/);
    expect(String(handsets[0].storage.data.get('user-data/phablet/.ssh/authorized_keys'))).toContain(SSH_KEY);
  });

  it('shows a failed check with the adb that it left on, and a hook that failed', async () => {
    const { page, cards, station } = await practiceWindow([{}, {}]);
    const failing = (line) => ({
      command: [process.execPath, '-e', `console.log('${line}'); process.exit(1)`],
      timeoutSeconds: 60,
    });
    station.stores.hooks.set('success', failing('Out of labels.'));
    await press(cards[0], 'Update');
    await expectText(cards[0], /hook failed[^]*Out of labels/);

    station.stores.hooks.set('check', failing('No modem.'));
    const dialog = page.getByRole('dialog');
    await press(cards[1], 'Wipe');
    await field(dialog, 'Test that the phone starts').check();
    await expectText(dialog, 'Wipe the phone again after its first start');
    await dialog.getByLabel('to continue').fill('wipe');
    await press(dialog, 'Wipe 1 phone');
    await expectText(cards[1], /No modem[^]*adb is forced on/);
  });
});
