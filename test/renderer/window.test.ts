import { describe, expect, it } from 'vitest';
import { lacks } from '../support/programs.ts';
import { buildOn } from '../support/quick-station.ts';
import { expectText, field, goTo, practiceWindow, press } from './window.ts';

// One short visit. The tours of each screen are the long tests beside this one.
describe.skipIf(lacks('chromium'))('the window', () => {
  it("follows the system's language, updates every phone, and changes its language", async () => {
    const { page, cards, handsets } = await practiceWindow([{ build: 1 }, { build: 2 }], { locale: 'de-DE' });
    await expectText(cards[1], /Update bereit\s+\d+,\d KiB/);
    await press(page, 'Alle aktualisieren 2');
    for (const card of cards) await expectText(card, 'Aktualisiert');
    expect(handsets.map(buildOn)).toEqual([3, 3]);

    await goTo(page, 'Einstellungen');
    await field(page, 'Sprache').selectOption('简体中文');
    await goTo(page, '历史记录');
    await expectText(field(page, '作业'), /已更新[^]*\d{4}年/);
    expect(await page.locator('html').getAttribute('lang')).toBe('zh-Hans');
  });
});
