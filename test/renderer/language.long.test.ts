import type { Frame, Locator, Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { loadTranslator } from '../../core/text/load-translator.ts';
import { lacks } from '../support/programs.ts';
import { scratch } from '../support/scratch.ts';
import { expectText, goTo, practiceWindow, press, SOON } from './window.ts';

const { say } = await loadTranslator('de');

/** Common English words that German does not have. */
const ENGLISH =
  /(?<![\w/.-])(the|is|are|not|no|of|and|or|with|this|that|from|has|have|to|for|be|it|its|on|phones?)(?![\w/-])/i;
const FOR_PROGRAMS =
  /(^|\s)--[a-z]|\bslipway [a-z]+\b|\/api\/|\bE(NOENT|EXIST|ACCES|NOTDIR|ISDIR)\b|\{\w+\}|\[object|undefined/;
/** The practice bench's names for its models and itself. */
const NAMES = /Practice Phone \d|Practice bench|^Practice$/g;

/** Every text and label that is English or is meant for programs. A log, and what is marked as English, are quoted. */
async function englishIn(page: Page | Frame) {
  const texts = await page.evaluate(() =>
    [...document.body.querySelectorAll(':not(script, style, pre, pre *, [lang=en], [lang=en] *)')].flatMap(
      (element) => [
        ...[...element.childNodes].map((node) => (node.nodeType === Node.TEXT_NODE ? node.textContent : '')),
        ...['aria-label', 'title', 'placeholder'].map((name) => element.getAttribute(name)),
      ],
    ),
  );
  const ours = texts.map((text) =>
    (text ?? '')
      .replace(NAMES, '')
      .replace(/„[^“]*“/g, '')
      .trim(),
  );
  return [...new Set(ours)].filter(
    (text) => ENGLISH.test(text) || FOR_PROGRAMS.test(text) || (say(text) !== text && !isGerman(text)),
  );
}

/** These are English keys that are German words too, with another meaning. */
const isGerman = (text: string) => ['Update', 'Start', 'Report', 'Problem'].includes(text);

async function expectGerman(page: Page) {
  await expect
    .poll(() => page.locator('body').innerText(), SOON)
    .not.toMatch(/Wird geladen…|gelesen…|geprüft…|erstellt…/);
  for (const frame of page.frames()) expect.soft(await englishIn(frame)).toEqual([]);
}

/** Opens a dialog, waits for `shown` in it, reads it and closes it. */
async function expectGermanDialog(
  page: Page,
  within: Page | Locator,
  button: string | RegExp,
  shown: string | RegExp,
) {
  await press(within, button);
  const dialog = page.getByRole('dialog').last();
  await expectText(dialog, shown);
  await expectGerman(page);
  await press(dialog.locator('.dialog-head'), say('Close'));
}

describe.skipIf(lacks('chromium'))('the window in German', () => {
  it('is found out where English is left', async () => {
    const { page } = await practiceWindow([], { locale: 'de' });
    const left = ['It has 5%.', 'Battery', 'Nutzen Sie --wipe'];
    await page.setContent([...left, 'Der Akku ist leer.'].map((text) => `<p>${text}</p>`).join(''));
    expect(await englishIn(page)).toEqual(left);
  });

  it('has no English on a card, in its details or in the history, after a success and after failures', async () => {
    const faults = ['low-battery', 'small-cache', 'failing-upgrader', 'wrong-recovery', 'ignores-reboot'];
    const phones = [{}, { build: 3 }, ...faults.map((fault) => ({ fault }))];
    const { page, cards, station, serials } = await practiceWindow(phones, { locale: 'de' });
    await expectText(cards[0], say('Update ready'));
    await expectGerman(page);
    await expectGermanDialog(page, cards[0], say('Options'), /OTA-12/);
    await expectGermanDialog(page, cards[0], say('Wipe'), /Besitzers/);

    const order = { kind: 'update', developerMode: true };
    const jobs = serials.map((serial) => station.start(serial, order));
    const waiting = jobs[phones.findIndex(({ fault }) => fault === 'ignores-reboot')];
    await expectText(page.getByRole('article', { name: waiting.serial }), say('Needs you'));
    await expectGerman(page);
    waiting.cancel();
    await expect.poll(() => station.jobs.map(({ serial }) => serial), SOON).toEqual([]);
    await expectText(cards[0], say('Updated'));
    for (const card of cards) await expectGermanDialog(page, card, say('Details'), say('Duration'));

    await goTo(page, say('History'));
    await expectText(page.getByRole('table').first(), say('Failed'));
    await expectGerman(page);
  });

  it('has none in the install guide', async () => {
    const { page, cards } = await practiceWindow([{ android: 'bootloader', fault: 'locked-bootloader' }], {
      locale: 'de',
    });
    await expectGermanDialog(page, cards[0], say('Install Ubuntu Touch'), /Android-Version prüfen/);
  });

  it("has none on the line, or in a batch's report and certificates", async () => {
    const { page, send } = await practiceWindow([{}, { fault: 'low-battery' }, { android: 'booted' }], {
      locale: 'de',
    });
    await goTo(page, say('Line'));
    await expectGerman(page);
    await send('POST /line/arm', {
      recipe: { order: { kind: 'update', channel: 'stable', wipe: true } },
      consent: 'wipe',
    });
    for (const word of ['Installed', 'Failed', 'Skipped'])
      await page.getByRole('article').getByText(say(word), { exact: true }).waitFor();
    await expectGerman(page);
    await press(page, say('Stop the line'));
    for (const button of [say('Report'), /^Bescheinigungen/]) {
      await press(page, button);
      await expectText(page.frameLocator('iframe').locator('body'), 'PRACTICE-02');
      await expectGerman(page);
      await press(page.getByRole('dialog').locator('.dialog-head'), say('Close'));
    }
  });

  it("has none on the other screens, in a download's result, a refusal or the check of this computer", async () => {
    const { page, send } = await practiceWindow([{}], { locale: 'de' });
    await send('POST /cache/fetch', { channel: 'stable', device: 'dinghy' });
    await send('POST /cache/fetch', { channel: 'stable', device: 'wren' });
    await send('POST /mirror', { folder: scratch(), channels: ['stable'], devices: ['dinghy'] });
    await send('POST /mirror', { folder: import.meta.filename, channels: ['stable'], devices: ['dinghy'] });
    await goTo(page, say('Images'));
    await expect.poll(() => page.locator('.transfers [role=status]').count(), SOON).toBe(4);
    for (const link of await page.getByRole('navigation').getByRole('link').all()) {
      await link.click();
      await expectGerman(page);
    }
    await goTo(page, say('Settings'));
    await expectGermanDialog(page, page, say('Check this computer'), say('Host disk'));
  });
});
