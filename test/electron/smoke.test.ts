// Drives the real Electron. It never fetches the binary.
import { spawnSync } from 'node:child_process';
import { _electron } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { binaryIn } from '../../cli/window/find-electron.ts';
import { hasDisplay } from '../../core/host/display.ts';
import { LAUNCH_VARIABLE } from '../../service/desktop/launch.ts';
import { expectText, press } from '../renderer/window.ts';
import { scratch } from '../support/scratch.ts';

const binary = binaryIn('node_modules/electron');
const obstacle =
  (!binary && 'Missing the Electron binary: npx install-electron') ||
  (!hasDisplay() && 'Electron needs a display: xvfb-run npm test') ||
  (process.getuid?.() === 0 && "Electron's sandbox does not run as root");
if (obstacle) console.warn(`Skipped. ${obstacle}`);

test.skipIf(obstacle)(
  'the Electron window is confined, updates a phone, and quits',
  { timeout: 180_000 },
  async () => {
    const launch = { options: { home: scratch() }, practice: { phones: 1 } };
    const env = {
      ...process.env,
      ELECTRON_RUN_AS_NODE: undefined,
      [LAUNCH_VARIABLE]: JSON.stringify(launch),
    };
    const electron = await _electron.launch({
      executablePath: binary,
      args: ['.'],
      env,
      chromiumSandbox: true,
    });
    const child = electron.process();
    onTestFinished(() => void child.kill('SIGKILL'));
    const page = await electron.firstWindow();

    await press(page, /^Update all/);
    await expectText(page.getByRole('article'), /Updated\s+The phone runs/);

    expect(spawnSync(binary, ['.'], { env, timeout: 60_000 }).status, 'a second instance').toBe(0);
    expect(await page.evaluate('typeof require + typeof process')).toBe('undefinedundefined');
    expect(await page.evaluate('Notification.requestPermission()')).toBe('denied');
    expect(await page.evaluate('window.open(location.href)')).toBeNull();
    const home = page.url();
    await page.evaluate("location.assign('/elsewhere'), new Promise((later) => setTimeout(later, 1000))");
    expect(
      await electron.evaluate(({ BrowserWindow }) =>
        BrowserWindow.getAllWindows().map(({ webContents }) => webContents.getURL()),
      ),
    ).toEqual([home]);

    await electron.close();
    await expect.poll(() => child.exitCode, { timeout: 30_000 }).toBe(0);
  },
);
