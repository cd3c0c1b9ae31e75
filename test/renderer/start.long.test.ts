import { describe, expect, it } from 'vitest';
import { isUntouched, RESET } from '../support/practice-story.ts';
import { lacks } from '../support/programs.ts';
import { holdPushes } from '../support/served.ts';
import { phoneWithSharedSerial } from '../support/swap.ts';
import { publishOn } from './publish.ts';
import { expectAccessible, expectText, field, goTo, practiceWindow, press } from './window.ts';

const WORD = 'Type "wipe" to continue';

describe.skipIf(lacks('chromium'))('starting from the window', () => {
  it('says that consent is void for a phone that was swapped, also after an option changes', async () => {
    const { page, station, cards, handsets } = await practiceWindow([{}, { android: 'booted' }]);
    const { swap } = await phoneWithSharedSerial(station);
    await expectText(page.getByRole('main'), /3 phones[^]*Update all\s+2/);
    await field(page, 'Select all').check();
    await press(page, 'Wipe selected');
    await expectText(field(page, 'Phones to wipe'), /PRACTICE-01[^]*0123456789ABCDEF/);
    await expectText(field(page, 'Left out'), /PRACTICE-02: This phone does not run Ubuntu Touch/);

    const second = await swap();
    await field(page, 'Production reset').check();
    await expectText(field(page, 'Left out'), /0123456789ABCDEF@1-9: It was unplugged/);
    await expectText(field(page, 'Steps'), /Delete the owner's data[^]*Mark the phone as new/);
    await expectAccessible(page);
    await field(page, WORD).fill('wipe');
    await press(page, 'Wipe 1 phone');
    await expectText(cards[0], 'Wiped');
    expect([handsets[0].hasOwnerData, isUntouched(second)]).toEqual([false, true]);
    // Neither the finished phone nor the new one is ticked for the next wipe.
    await field(page, 'Selected: 1').waitFor();
  });

  it('says so too where the swap comes too late for the dialog to show it', async () => {
    const { page, station } = await practiceWindow([]);
    const { swap } = await phoneWithSharedSerial(station);
    await press(page.getByRole('article'), 'Wipe');
    await field(page, 'Phones to wipe').waitFor();
    let second;
    await page.route('**/start', async (route) => {
      second = await swap();
      await route.continue();
    });
    await page.keyboard.type('wipe\n');
    await expectText(page.getByRole('dialog'), /Nothing was started[^]*It was unplugged/);
    expect([isUntouched(second), station.jobs]).toEqual([true, []]);
  });

  it('starts once on a double click, and presses nothing that comes under the pointer', async () => {
    const { page, station, cards } = await practiceWindow([{}, {}]);
    holdPushes(station);
    const posts = [];
    page.on('request', (request) => /\/(jobs|start)\b/.test(request.url()) && posts.push(request.url()));
    await cards[0].getByRole('button', { name: 'Update', exact: true }).dblclick({ delay: 150 });
    await expectText(cards[0], 'Pause');
    await press(cards[1], 'Options');
    await page.getByRole('dialog').getByRole('button', { name: 'Install', exact: true }).dblclick();
    await expectText(cards[1], 'Pause');
    expect([posts.length, await page.getByRole('alert').count()]).toEqual([2, 0]);
  });

  it('says what a release means for each model', async () => {
    const { page, station, ask } = await practiceWindow([{}, {}, { model: 'schooner', build: 3 }]);
    await publishOn(station, '20.04/arm64/android9plus/stable', 'Only for the first model.');
    await ask('POST /refresh');
    await expectText(page.getByRole('main'), /Update all\s+2/);
    await field(page, 'Select all').check();
    await press(page.locator('.toolbar'), 'Options');
    const targets = field(page, 'What each phone gets');
    await expectText(targets, /dinghy\) 2 phones\s+Gets [^]*schooner\) 1 phone\s+Has nothing new/);
    await field(page, 'Release').selectOption('Ubuntu Touch 20.04');
    await expectText(targets, /Moves from stable to 20.04[^]*schooner\) 1 phone\s+Cannot be updated/);
    await field(page, 'Show the plan for').selectOption('PRACTICE-03');
    await expectText(field(page, 'Release').locator(':checked'), 'Ubuntu Touch 20.04');
    await expectAccessible(page);
  });

  it('saves an order, and runs it on the bench and on the line with its steps', async () => {
    const { page, ask, cards, handsets } = await practiceWindow([{}, {}]);
    await goTo(page, 'Line');
    await field(page, 'What to do').selectOption('factory-reset');
    await field(page, '1-1.2').check();
    await page.getByText('More options').click();
    await field(page, "Phone's password").fill('secret');
    await press(page, 'Save…');
    await field(page, 'Name').fill('For sale');
    await press(page, 'Save');
    await field(page, 'Saved order').waitFor();
    expect((await ask('GET /orders')).body).toMatchObject([{ order: RESET, secrets: ['password'] }]);

    await goTo(page, 'Bench');
    await press(page, 'Saved orders');
    await expectText(field(page, 'Left out'), /PRACTICE-01: This port is not one of the chosen/);
    await field(page, WORD).fill('wipe');
    expect(await page.getByRole('button', { name: 'Start', exact: true }).isDisabled()).toBe(true);
    await field(page, "Phone's password").fill('another');
    await expectAccessible(page);
    await press(page, 'Start');
    await expectText(cards[1], 'Wiped');
    expect(handsets.map(({ hasOwnerData }) => hasOwnerData)).toEqual([true, false]);

    await goTo(page, 'Line');
    await field(page, 'Saved order').selectOption('For sale');
    await field(page, "Phone's password").fill('another');
    await press(page, 'Start the line');
    await field(page, WORD).fill('wipe');
    await press(page, 'Start and wipe');
    await page.getByRole('heading', { name: 'The line is running' }).waitFor();
    await expectText(field(page, 'Steps'), /Delete the owner's data[^]*Set the phone's password/);
  });
});
