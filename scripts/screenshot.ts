// Photographs the practice bench at work, as docs/bench.png: npm run screenshot
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { LIFELIKE, type Traits } from '../core/practice/traits.ts';
import type { Job } from '../core/job/job.ts';
import { serveStation } from '../service/http/server.ts';

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find((path) => existsSync(path));
if (!executablePath) throw new Error('Missing chromium: apt-get install chromium');

// The phones read this as they go, so slowing it holds each where it is.
const pace = { ...LIFELIKE, msPerKiB: 0, commandMs: 20 };
await using served = await serveStation({
  open: () => Promise.reject(new Error('The picture is of the practice bench.')),
  practice: { phones: 0, pace },
});
const station = served.practice;
if (!station) throw new Error('The practice bench did not open.');

const plugIn = (traits: Traits): string => station.phones.add(traits);
const update = (traits: Traits): Job => station.start(plugIn(traits), { kind: 'update', channel: 'stable' });
const reach = (job: Job, stage: string, share = 0): Promise<boolean> =>
  job.changed.until(
    () => job.view.running.some((now) => now.stage === stage && (now.done ?? 0) >= share * (now.total ?? 1)),
    AbortSignal.timeout(60_000),
  );

await using browser = await chromium.launch({ executablePath });
const page = await browser.newPage({
  viewport: { width: 1440, height: 680 },
  deviceScaleFactor: 1.5,
  reducedMotion: 'reduce',
});
await page.goto(served.url);

await Promise.all([update({ build: 1 }).ended, update({ model: 'schooner', build: 0 }).ended]);
pace.commandMs = 600_000;
await reach(update({ build: 2 }), 'applying');
pace.msPerKiB = 25;
await reach(update({ model: 'schooner', build: 0 }), 'pushing', 0.4);
const last = update({ build: 1 });
for (const traits of [{ fault: 'unauthorized' }, { build: 2 }, { android: 'booted' }] as const)
  plugIn(traits);
await reach(last, 'pushing', 0.3);
await page.getByRole('button', { name: 'Install Ubuntu Touch' }).waitFor();
await page.screenshot({ path: 'docs/bench.png' });
