import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { binaryIn, fetchBinary } from '../../cli/window/find-electron.ts';
import { runElectron } from '../../cli/window/run-electron.ts';
import { never } from '../../core/async/wait.ts';
import { WINDOW_IS_OPEN } from '../../service/desktop/launch.ts';
import { scratch } from '../support/scratch.ts';
import { startSlipway } from '../support/slipway.ts';

/** Starts `slipway --practice` with shell scripts for Electron and the browser, so that nothing is fetched. */
function startWindow({ electron = undefined as string | undefined, args = [] as string[], env = {} }) {
  const folder = scratch();
  const script = (name: string, text: string) =>
    writeFileSync(join(folder, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  if (electron) script('electron', electron);
  script('browser', 'echo "$1" > "$NOTE"');
  const note = join(folder, 'note');
  writeFileSync(note, '');
  const slipway = startSlipway(['--practice-phones', '1', ...args], {
    PATH: process.env.PATH,
    SLIPWAY_HOME: folder,
    DISPLAY: ':0',
    ELECTRON_OVERRIDE_DIST_PATH: folder,
    BROWSER: join(folder, 'browser'),
    NOTE: note,
    ...env,
  });
  onTestFinished(() => void slipway.child.kill());
  return { ...slipway, noted: () => readFileSync(note, 'utf8').trim() };
}

const FATAL = `echo '[1:0101/000000.1:FATAL:sandbox.cc:1] The sandbox is unusable. Give it mode 4755.' >&2; echo trace >&2; exit 133`;

describe.skipIf(process.platform !== 'linux')('slipway with no command', () => {
  test.each([
    ['--browser', { args: ['--browser'], electron: FATAL }, /^Serving the window to your browser/],
    ['no display', { env: { DISPLAY: '' } }, /^Electron cannot start \(there is no display\)/],
    ['no binary', {}, /^Electron cannot start \(.*ENOENT\)/],
    [
      'a failed sandbox',
      { electron: FATAL },
      /^Electron cannot start \(The sandbox is unusable. Give it mode 4755\)/,
    ],
  ])('with %s, says so in one line and serves the browser', async (_case, setup, line) => {
    const { until, noted, child, done } = startWindow(setup);
    const { url } = await until(({ type }) => type === 'serving');
    expect(await (await fetch(url)).text()).toContain('Slipway');
    await expect.poll(noted, { timeout: 10_000 }).toBe(url);
    child.kill('SIGINT');
    const { status, stderr } = await done;
    expect([status, ...stderr.trim().split('\n')]).toEqual([130, expect.stringMatching(line)]);
  });

  test('hands its flags to Electron, and ends with it', async () => {
    const { done, noted } = startWindow({
      electron: `echo "$ELECTRON_RUN_AS_NODE$SLIPWAY_LAUNCH" > "$NOTE"; test -f "$1/dist/electron.js" && echo '${WINDOW_IS_OPEN}'`,
      args: ['--profile', 'works'],
      env: { ELECTRON_RUN_AS_NODE: '1' },
    });
    expect(await done).toMatchObject({ status: 0, stderr: '', records: [] });
    expect(JSON.parse(noted())).toMatchObject({
      options: { server: { profile: 'works' } },
      practice: { phones: 1 },
    });
  });

  test.each([
    ['is already open', 'exit 0', 0, /already open/],
    ['dies later', `echo '${WINDOW_IS_OPEN}'; kill -9 $$`, 1, /ended early: it ended with SIGKILL/],
  ])('opens no browser where the window %s', async (_case, electron, status, text) => {
    expect(await startWindow({ electron }).done).toMatchObject({
      status,
      records: [],
      stderr: expect.stringMatching(text),
    });
  });

  test('asks Electron to quit when it is interrupted', async () => {
    const { child, done, noted } = startWindow({
      electron: `trap 'echo quit > "$NOTE"; exit' TERM; echo '${WINDOW_IS_OPEN}'; echo up > "$NOTE"; while sleep 0.1; do :; done`,
    });
    await expect.poll(noted, { timeout: 10_000 }).toBe('up');
    child.kill('SIGTERM');
    expect([(await done).status, noted()]).toEqual([130, 'quit']);
  });

  test.each([['updat'], ['updat', '--all'], ['--brwoser'], ['--browser', 'update'], ['']])(
    'takes %j for a wrong call',
    async (...args) => {
      expect(await startWindow({ args }).done).toMatchObject({ status: 2, records: [{ code: 'usage' }] });
    },
  );
});

test('an Electron that shows no window is given up', async () => {
  const hanging = runElectron(
    [process.execPath, '-e', 'setInterval(() => {}, 1000)'],
    { options: {}, practice: true },
    never(),
    300,
  );
  await expect(hanging).rejects.toThrow('it showed no window in time');
});

describe('fetching the binary', () => {
  function fetchWith(installer: string, timeout?: number) {
    const folder = scratch();
    mkdirSync(join(folder, 'dist'));
    writeFileSync(join(folder, 'install.js'), `process.chdir(__dirname); ${installer}`);
    return { folder, fetched: fetchBinary(folder, never(), () => {}, timeout) };
  }

  test('keeps it for the next start', async () => {
    const { folder, fetched } = fetchWith(
      `for (const file of ['path.txt', 'dist/electron']) require('fs').writeFileSync(file, 'electron')`,
    );
    const binary = join(folder, 'dist', 'electron');
    expect([await fetched, binaryIn(folder)]).toEqual([binary, binary]);
  });

  test.each([
    ['fails', 'process.exit(1)', undefined],
    ['stalls', 'setInterval(() => {}, 1000)', 300],
  ])('gives up where the download %s', async (_case, installer, timeout) => {
    await expect(fetchWith(installer, timeout).fetched).rejects.toThrow('could not be fetched');
  });
});
