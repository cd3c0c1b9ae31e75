import { readFile } from 'node:fs/promises';
import axe from 'axe-core';
import { chromium, type Browser, type Locator, type Page } from 'playwright-core';
import { afterAll, expect, onTestFinished, vi } from 'vitest';
import { findProgram } from '../support/programs.ts';
import { servePractice } from '../support/served.ts';

const PATIENCE_MS = 40_000;
export const SOON = { timeout: PATIENCE_MS };
let launched: Promise<Browser> | undefined;

// A test takes many steps, on a machine that other tests keep busy.
vi.setConfig({ testTimeout: 3 * PATIENCE_MS });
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
  const [practice, page] = await Promise.all([servePractice(phones, pace), newPage(options)]);
  await page.goto(practice.served.url);
  return { ...practice, page, cards: practice.serials.map((name) => page.getByRole('article', { name })) };
}

/** Presses a button, and gives the file that it saves. */
export async function saved(page: Page, name: string) {
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, name)]);
  return { name: download.suggestedFilename(), bytes: await readFile(await download.path()) };
}

export function field(within: Page | Locator, label: string) {
  return within.getByLabel(label, { exact: true });
}

export function press(within: Page | Locator, name: string | RegExp) {
  return within.getByRole('button', { name, exact: true }).click();
}

/** The practice server has one release. */
export async function chooseChannel(within: Page | Locator, track: string) {
  await field(within, 'Release').selectOption({ index: 1 });
  await within.getByRole('radio', { name: track }).check();
}

export function goTo(page: Page, name: string) {
  return page.getByRole('link', { name, exact: true }).click();
}

export function expectText(locator: Locator, text: string | RegExp) {
  return expect.poll(() => locator.innerText(), SOON).toMatch(text);
}

/** The texts of those elements whose content does not fit. */
export function cutOff(locator: Locator) {
  return locator.evaluateAll((all) =>
    all
      .filter((one) => one.scrollWidth > one.clientWidth + 1 || one.scrollHeight > one.clientHeight + 1)
      .map(({ textContent }) => textContent),
  );
}

/** In both themes. */
export async function expectAccessible(page: Page) {
  await page.evaluate(axe.source);
  // Only colours differ between the themes.
  const runs = [
    ['dark', { runOnly: ['color-contrast'] }],
    ['light', {}],
  ] as const;
  for (const [colorScheme, rules] of runs) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate<axe.AxeResults>(
      `axe.run(${JSON.stringify({ iframes: false, resultTypes: ['violations'], ...rules })})`,
    );
    const serious = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      );
    expect(serious, colorScheme).toEqual([]);
  }
}
