import { describe, expect, it } from 'vitest';
import { lacks } from '../support/programs.ts';
import { buildOn } from '../support/quick-station.ts';
import { expectAccessible, expectText, practiceWindow, press } from './window.ts';

describe.skipIf(lacks('chromium'))('the bench', () => {
  it('updates every phone with Update all', async () => {
    const { page, cards, handsets } = await practiceWindow([
      { build: 1 },
      { build: 2 },
      { model: 'schooner', build: 0 },
    ]);
    await press(page, 'Update all 3');
    for (const card of cards) await expectText(card, /Updated\s+Confirmed: it runs build 3/);
    expect(handsets.map(buildOn)).toEqual([3, 3, 3]);
    await expectAccessible(page);
  });
});
