import { describe, expect, it } from 'vitest';
import { never } from '../../core/async/wait.ts';
import { rememberEvents } from '../../core/home/remember.ts';
import { RECOVERY_NOT_SEEN } from '../../core/job/prompts.ts';
import { usePostgres } from '../support/floor.ts';
import { lacksPostgres } from '../support/postgres.ts';
import { lacks } from '../support/programs.ts';
import { holdRecovery, lastingPhones } from '../support/restartable.ts';
import { scratch } from '../support/scratch.ts';
import { holdPushes, serveBare } from '../support/served.ts';
import { expectAccessible, expectText, field, newPage, press, SOON } from './window.ts';

const SERIAL = 'PRACTICE-01';
const WIPE = { kind: 'update', channel: 'stable', build: 0, wipe: true };
const INSTALL = { kind: 'install', channel: 'stable' };

async function windowOn(station) {
  const [served, page] = await Promise.all([serveBare({ open: () => station }), newPage()]);
  await page.goto(served.served.url);
  return { ...served, page, card: page.getByRole('article', { name: SERIAL }) };
}

async function killWhileCopying({ open, kill }, order) {
  const station = open();
  const release = holdPushes(station);
  const job = station.start(SERIAL, order);
  await job.changed.until(() => job.progress.running.some(({ stage }) => stage === 'pushing'), never());
  await kill(station);
  release();
}

async function consent(page) {
  await field(page, 'Type "wipe" to continue').fill('wipe');
  await page
    .getByRole('dialog')
    .getByRole('button', { name: /^Retry/ })
    .click();
}

describe.skipIf(lacks('chromium'))('a station that starts again', () => {
  it.each([
    ['a wipe', {}, WIPE],
    ['a first install', { android: 'bootloader' }, INSTALL],
  ])('shows the run of %s that it finds, and follows it to its end', async (_, traits, order) => {
    const { handsets, open, kill } = await lastingPhones([traits]);
    const { begun, release } = holdRecovery(handsets[0]);
    const first = open();
    first.start(SERIAL, order);
    await begun;
    await kill(first);

    const { card, station } = await windowOn(open());
    await expectText(card, /Installing[^]*Leave it plugged in/);
    expect(await card.getByRole('button', { name: /^(Update|Wipe|Retry)$/ }).count()).toBe(0);
    handsets[0].onUpgraded = () => expect.poll(() => station.jobs[0].progress.wholeLog, SOON).toMatch('Done');
    release();
    await expectText(card, /Installed[^]*The data was wiped/);
    expect([handsets[0].build, handsets[0].hasOwnerData]).toEqual([3, false]);
  });

  it('keeps a wipe that was not done on its card, and retries that same order', async () => {
    const bench = await lastingPhones([{}]);
    const [handset] = bench.handsets;
    await killWhileCopying(bench, WIPE);
    await handset.setPlugged(false);
    const away = await windowOn(bench.open());
    await expectText(away.card, /Not connected[^]*Failed[^]*Unfinished job: Wipe and update/);
    await away.served[Symbol.asyncDispose]();
    await handset.setPlugged(true);

    const { page, card } = await windowOn(bench.open());
    await expectText(card, /Failed[^]*owner's data is still on the phone[^]*OTA-10/);
    expect(await card.getByRole('button', { name: 'Update', exact: true }).count()).toBe(0);
    expect(await page.getByRole('button', { name: 'Update all' }).isDisabled()).toBe(true);
    await expectAccessible(page);
    await press(card, 'Retry');
    await consent(page);
    await expectText(card, /Installed[^]*The data was wiped/);
    expect(handset.hasOwnerData).toBe(false);
  });

  it('does not let a plain update hide that wipe, and never sets its hidden password', async () => {
    const bench = await lastingPhones([{}]);
    await killWhileCopying(bench, { ...WIPE, password: 'secret' });
    const { card, ask, station } = await windowOn(bench.open());
    await expectText(card, 'Failed');
    const refused = await ask('POST /jobs/retry', { serials: [SERIAL], consent: 'wipe' });
    expect(refused.body.remedy).toMatch('type the password again');

    expect((await station.start(SERIAL, { kind: 'update' }).ended).outcome).toBe('updated');
    await expectText(card, /Failed[^]*still on the phone[^]*Unfinished job: Wipe[^]*OTA-12/);
  });

  it('does not call an interrupted change of release up to date, until that is given up', async () => {
    const bench = await lastingPhones([{ build: 3 }]);
    await killWhileCopying(bench, { kind: 'update', channel: 'devel' });
    const first = await windowOn(bench.open());
    await expectText(first.card, /Failed[^]*Unfinished job: Update · devel/);
    await press(first.card, 'Give up this job');
    await expectText(first.card, 'Up to date');
    await first.served[Symbol.asyncDispose]();
    await expectText((await windowOn(bench.open())).card, 'Up to date');
  });
});

describe.skipIf(lacks('chromium'))('the real bench', () => {
  it("shows another process's job, and then the version that it left", async () => {
    const { handsets, open } = await lastingPhones([{}]);
    const { card } = await windowOn(open());
    await press(card, 'Update');
    await expectText(card, /Updated\s+The phone runs OTA-12/);

    const { release } = holdRecovery(handsets[0]);
    const job = open().start(SERIAL, { kind: 'update', revision: 2 });
    await expectText(card, /Working\s+Another Slipway window or command/);
    expect(await card.getByRole('button', { name: /^(Update|Wipe|Stop watching)$/ }).count()).toBe(0);
    release();
    expect((await job.ended).build).toBe(2);
    await expectText(card, /Updated\s+The phone runs OTA-11/);
  });

  it("does not take a person's word for a wipe as word that the system is whole", async () => {
    const { handsets, open } = await lastingPhones([{}]);
    const [handset] = handsets;
    // Only the wipe of a phone whose recovery has no adb has an end that cannot be seen.
    handset.traits.recoveryAdb = 'none';
    const { page, card, station } = await windowOn(open({ timings: { promptMs: 200, unseenMs: 300 } }));
    await rememberEvents(station.stores, { key: SERIAL }, [{ type: 'seen-incomplete' }]);
    await expectText(card, /Incomplete\s+The system may be incomplete/);
    const job = station.start(SERIAL, { kind: 'factory-reset' });
    await job.changed.until(() => job.progress.attention === RECOVERY_NOT_SEEN, never());
    await handset.restart('booted');

    await press(card, 'Confirm');
    await field(page, 'Your name').fill('Ada');
    await page.getByRole('dialog').getByRole('checkbox').check();
    await press(page.getByRole('dialog'), 'Confirm');
    await expectText(card, /Incomplete[^]*Last result: Wiped/);
    expect(station.stores.phoneRecords.job(job.record.key)).toMatchObject({
      system: 'unknown',
      data: 'wiped',
    });
  });

  it('keeps its cards during a visit to Practice', async () => {
    const { open } = await lastingPhones([{ fault: 'failing-upgrader' }, {}]);
    const { page, card } = await windowOn(open());
    await press(page, 'Update all 2');
    const other = page.getByRole('article', { name: 'PRACTICE-02' });
    await expectText(card, 'Failed');
    await expectText(other, 'Updated');
    await press(page, 'Practice');
    await expectText(card, 'Update ready');
    await press(page, 'Leave practice');
    await expectText(card, /Failed[^]*may be incomplete/);
    await expectText(other, 'Updated');
  });
});

describe.skipIf(lacks('chromium') || lacksPostgres())('the next station on a shared ledger', () => {
  const postgres = usePostgres();

  it('knows of a phone that was half flashed', async () => {
    const ledger = await postgres.database();
    const { handsets, open } = await lastingPhones([{ android: 'bootloader' }]);
    let writes = 0;
    handsets[0].bootloader.onWrite = () => {
      if (++writes === 2) throw new Error('write error');
    };
    const first = open({ home: scratch(), ledger });
    expect((await first.start(SERIAL, INSTALL).ended).error.code).toBe('flash-failed');
    await first[Symbol.asyncDispose]();

    const { card } = await windowOn(open({ home: scratch(), ledger }));
    await expectText(card, /Failed[^]*The system may be incomplete[^]*Unfinished job: Install/);
  });
});
