import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { batchReport } from '../../../core/reports/batch-report.ts';
import { storesAt } from '../../support/floor.ts';
import { begun, ended, recordJob } from '../../support/records.ts';

test("the report has the window's words, and marks what was not read back", async () => {
  const { ledger } = storesAt('north');
  const { id } = await ledger.batches.open({ order: { kind: 'update', channel: 'stable' } }, null, false);
  await ledger.batches.pin(id, 'mako', 3);
  const jobs = [
    [{ system: 'new' }, 'Updated, version read back|Changed|Kept'],
    [{ system: 'new', confirmed: false }, 'Updated, not confirmed|Changed|Kept'],
    [{ system: 'new', confirmed: false, data: 'wiped' }, 'Installed, version not read back|Changed|Wiped'],
    [{ outcome: 'up-to-date' }, 'Up to date|Not changed|Kept'],
    [{ outcome: 'reset', data: 'wiped' }, 'Wiped|Not changed|Wiped'],
    [
      { code: 'upgrader-failed', system: 'unknown' },
      'Failed: Recovery could not finish|May be incomplete|Kept',
    ],
  ];
  for (const [at, [{ code, ...end }]] of jobs.entries()) {
    const job = begun(`S${at}`, { batch: id, modelName: 'Nexus 4', targetName: 'OTA-12' });
    await using lease = await ledger.history.begin(job);
    await ledger.history.save({ ...ended({ ...job, id: lease.id }, code), ...end });
  }

  const page = (await Array.fromAsync(await batchReport(ledger, id))).join('');
  const rows = page.split('<tr class=').slice(1);
  expect(rows.map((row) => row.split('</td><td>').slice(6, 9).join('|'))).toEqual(jobs.map(([, row]) => row));
  expect(page).toContain('Nexus 4 (mako): OTA-12 (build 3)');
  expect(page).toMatch(/<dt>Phones an hour<[^]*<h2>Jobs in each hour/);
});

test('the report has the checks, failed hooks and fields, and the changes that were made while the batch ran', async () => {
  const { ledger, stores } = storesAt('north');
  const tick = () => setTimeout(2);
  stores.settings.set('operator', 'Zoë');
  await tick();
  const { id: batch } = await ledger.batches.open({ order: { kind: 'update' } }, null, false);
  await recordJob(ledger, 'A', {
    batch,
    fields: { ticket: '17' },
    failedHooks: [{ event: 'success', message: 'token-7' }],
  });
  await recordJob(ledger, 'B', {
    batch,
    code: 'check-failed',
    check: { passed: false, message: 'no modem' },
  });
  stores.settings.set('boot_timeout', '5');
  await ledger.batches.end(batch);
  await tick();
  stores.settings.set('cache_limit', '1G');

  const page = (await Array.fromAsync(await batchReport(ledger, batch))).join('');
  expect(page).toMatch(/Checks<.dt><dd>0 passed, 1 failed.*failed hook<.dt><dd>1</);
  expect(page).toMatch(/Zoë.*Began the batch.*setting boot_timeout.*Ended the batch[^]*not a login/);
  expect(page).toMatch(/ticket: 17 · The success hook failed[^]*check failed: no modem/);
  expect(page).not.toMatch(/setting operator|cache_limit|token-7/);
});
