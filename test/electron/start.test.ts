// The shell's wiring, on a real station, with a stand-in for Electron. smoke.test.ts runs the real one.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test, vi } from 'vitest';
import { systemProxyFor } from '../../core/repository/proxy.ts';
import { start } from '../../electron/start.ts';
import { LAUNCH_VARIABLE } from '../../service/desktop/launch.ts';
import { serveStation } from '../../service/http/server.ts';
import { app, goesThrough, powerMonitor, seen } from '../support/electron.ts';
import { scratch } from '../support/scratch.ts';

vi.mock('electron', () => import('../support/electron.ts'));
vi.mock('../../service/http/server.ts', { spy: true });

const SOON = { timeout: 30_000 };

async function launch({ practice = { phones: 2 } as unknown, adb = [], hasLock = true } = {}) {
  Object.assign(seen, { windows: [], notifications: [], questions: [], exit: undefined, hasLock });
  app.removeAllListeners();
  powerMonitor.restart();
  seen.blockers.clear();
  vi.mocked(serveStation).mockClear();
  const home = scratch();
  process.env[LAUNCH_VARIABLE] = JSON.stringify({ options: { home, adb }, practice });
  await start();
  const [opened] = vi.mocked(serveStation).mock.settledResults;
  const served = opened?.type === 'fulfilled' ? opened.value : undefined;
  onTestFinished(() => served?.[Symbol.asyncDispose]());
  const updateAll = () =>
    served.station.phones.list().map(({ serial }) => served.station.start(serial, { kind: 'update' }));
  return { home, served, window: seen.windows[0], updateAll };
}

test('opens the station in a window that is confined to it', async () => {
  const { home, served, window } = await launch();
  const contents = window.webContents;
  expect(contents.pages).toEqual([{ url: served.url, html: expect.stringContaining('Slipway') }]);
  expect(seen.paths.userData).toBe(join(home, 'practice-window'));
  expect(process.env[LAUNCH_VARIABLE]).toBeUndefined();
  expect(window.options.webPreferences).toMatchObject({ sandbox: true, contextIsolation: true });
  expect(goesThrough(contents, 'will-navigate', { url: 'https://example.com/' })).toBe(false);
  const links = ['https://recipe.invalid/unlock', 'file:///bin/sh', 'ms-msdt:x'];
  for (const url of links) expect(contents.openWindow({ url })).toEqual({ action: 'deny' });
  expect(seen.opened).toEqual([links[0]]);
  expect(contents.session.check(contents, 'usb')).toBe(false);
  expect(await new Promise((answer) => contents.session.request(contents, 'media', answer))).toBe(false);
});

test("the preload gives the page a dropped file's path, and nothing else", async () => {
  const { window } = await launch();
  const page = {};
  // A sandboxed preload is a plain script, whose `require` has little more than this.
  const electron = {
    contextBridge: { exposeInMainWorld: (name, value) => (page[name] = value) },
    webUtils: { getPathForFile: ({ name }) => `/media/${name}` },
  };
  const script = readFileSync(window.options.webPreferences.preload, 'utf8');
  runInNewContext(script, { require: (name) => ({ electron })[name] });
  expect(Object.keys(page)).toEqual(['pathOfDroppedFile']);
  expect(page.pathOfDroppedFile(new File([], 'boot.img'))).toBe('/media/boot.img');
});

test("notifies in the page's language", async () => {
  const { window, served, updateAll } = await launch({ practice: { phones: 1 } });
  window.webContents.language = 'de';
  await window.loadURL(served.url);
  await updateAll()[0].ended;
  expect(seen.notifications).toMatchObject([{ body: expect.stringContaining('Aktualisiert') }]);
});

test('loads a crashed page again, and comes forward for a second start', async () => {
  const { window } = await launch();
  window.webContents.emit('render-process-gone', {}, { reason: 'oom' });
  await expect.poll(() => window.webContents.pages.length, SOON).toBe(2);
  window.minimized = true;
  app.emit('second-instance');
  expect(window.minimized).toBe(false);
});

test("asks Electron for the system's proxy", async () => {
  await launch();
  seen.systemProxy = 'PROXY 127.0.0.1:3128';
  onTestFinished(() => void (seen.systemProxy = 'DIRECT'));
  expect(await systemProxyFor('https://images.test/')).toBe('http://127.0.0.1:3128');
});

test('a second instance opens no station', async () => {
  const { served, window } = await launch({ hasLock: false });
  expect([served, window, seen.exit]).toEqual([undefined, undefined, 0]);
});

test('a station that cannot open ends it with status 1', async () => {
  const { window } = await launch({ practice: false, adb: ['no port'] });
  expect([window, seen.exit]).toEqual([undefined, 1]);
});

test('shows progress, stays awake, notifies once, and then quits unasked', async () => {
  const { window, updateAll } = await launch();
  const jobs = updateAll();
  expect([...seen.blockers.values()]).toEqual(['prevent-app-suspension']);
  await Promise.all(jobs.map(({ ended }) => ended));
  expect(window.progress.filter((value) => value > 0 && value < 1).length).toBeGreaterThan(3);
  expect(window.progress.at(-1)).toBe(-1);
  expect(seen.blockers.size).toBe(0);
  expect(seen.notifications).toEqual([{ title: 'Practice: 2 phones finished', body: 'Updated: 2' }]);
  expect(window.titles.slice(-2)).toEqual([expect.stringMatching(/^\d\d% · Slipway$/), 'Slipway']);
  expect(window.flashes).toBe(true);
  window.emit('focus');
  expect(window.flashes).toBe(false);

  app.quit();
  await expect.poll(() => seen.exit, SOON).toBe(0);
  expect(seen.questions).toEqual([]);
});

test('asks before quitting in mid-job, and ends the jobs first', async () => {
  const { window, updateAll } = await launch();
  const jobs = updateAll();
  for (const job of jobs) job.setPaused(true);

  expect(goesThrough(window, 'close')).toBe(false);
  app.quit();
  expect(seen.questions).toMatchObject([
    { message: 'Slipway is working on 2 phones.', detail: expect.stringContaining('keep their system') },
  ]);
  seen.questions[0].answer('Keep working');
  await new Promise(setImmediate);
  expect([seen.exit, ...jobs.map(({ isRunning }) => isRunning)]).toEqual([undefined, true, true]);

  app.quit();
  seen.questions[1].answer('Quit anyway');
  await expect.poll(() => seen.exit, SOON).toBe(0);
  expect(jobs.map(({ record }) => record.error.code)).toEqual(['cancelled', 'cancelled']);
});

test.each([
  ['Windows', (window) => goesThrough(window, 'query-session-end')],
  ['Linux and macOS', () => !powerMonitor.delaysShutdown || goesThrough(powerMonitor, 'shutdown')],
])('holds a shutdown of %s until the jobs have ended, and asks nothing', async (_system, shutDown) => {
  const { window, updateAll } = await launch();
  const jobs = updateAll();
  for (const job of jobs) job.setPaused(true);

  expect(shutDown(window)).toBe(false);
  await expect.poll(() => seen.exit, SOON).toBe(0);
  expect(jobs.map(({ record }) => record.error.code)).toEqual(['cancelled', 'cancelled']);
  expect(seen.questions).toEqual([]);
});

test('keeps the screen on while the line is armed', async () => {
  const { served } = await launch({ practice: { phones: 1 } });
  const armed = await fetch(`${served.origin}/api/v1/line/arm`, {
    method: 'POST',
    headers: { authorization: `Bearer ${served.token}`, 'content-type': 'application/json' },
    body: JSON.stringify({ recipe: { order: { kind: 'update', channel: 'stable' } } }),
  });
  expect(armed.status).toBe(200);
  await expect.poll(() => [...seen.blockers.values()], SOON).toEqual(['prevent-display-sleep']);
});
