import axe from 'axe-core';
import { chromium, type Browser, type Locator, type Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { serveStation } from '../../service/http/server.ts';
import { findProgram } from '../support/programs.ts';
import { QUICK } from '../support/quick-station.ts';

const PATIENCE_MS = 40_000;
let launched: Promise<Browser> | undefined;

afterAll(async () => (await launched)?.close());

/** A page in Chromium. A script error or a breach of the content security policy fails the test. */
export async function newPage(options = {}) {
  const browser = await (launched ??= chromium.launch({ executablePath: findProgram('chromium') }));
  const page = await browser.newPage({
    viewport: { width: 1280, height: 720 },
    reducedMotion: 'reduce',
    ...options,
  });
  page.setDefaultTimeout(PATIENCE_MS);
  const errors: string[] = [];
  page.on('pageerror', ({ message }) => errors.push(message));
  page.on(
    'console',
    (message) => /Content Security Policy/.test(message.text()) && errors.push(message.text()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  return page;
}

/** The window on a quick practice bench with phones of these traits. */
export async function practiceWindow(phones: object[], { pace = {}, ...options } = {}) {
  const served = await serveStation({
    open: () => Promise.reject(new Error('The real station is not for this test.')),
    practice: { phones: 0, timings: QUICK, pace: { msPerKiB: 0, bootMs: 20, commandMs: 2, ...pace } },
  });
  onTestFinished(() => served[Symbol.asyncDispose]());
  const station = served.practice;
  const handsets = phones.map((traits) => station.phones.handset(station.phones.add(traits)));
  const page = await newPage(options);
  await page.goto(served.url);
  return {
    served,
    station,
    handsets,
    page,
    cards: handsets.map(({ serial }) => page.getByRole('article', { name: serial })),
  };
}

export function press(within: Page | Locator, name: string | RegExp) {
  return within.getByRole('button', { name, exact: true }).click();
}

export function goTo(page: Page, name: string) {
  return page.getByRole('link', { name, exact: true }).click();
}

export function expectText(locator: Locator, text: string | RegExp) {
  return expect.poll(() => locator.innerText(), { timeout: PATIENCE_MS }).toMatch(text);
}

/** In both themes. */
export async function expectAccessible(page: Page) {
  await page.evaluate(axe.source);
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })");
    const serious = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      );
    expect(serious, colorScheme).toEqual([]);
  }
}
