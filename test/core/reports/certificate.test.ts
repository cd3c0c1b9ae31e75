import { expect, test } from 'vitest';
import { batchCertificates, certificate } from '../../../core/reports/certificate.ts';
import { failure } from '../../support/failure.ts';
import { storesAt } from '../../support/floor.ts';
import { begun, ended, recordJob } from '../../support/records.ts';

const RESET = { order: { kind: 'factory-reset' }, outcome: 'reset', data: 'wiped' };
const textOf = async (page) =>
  (await Array.fromAsync(await page)).join('').split('<main>')[1].replaceAll('&#39;', "'");

async function certificateOf({ code = undefined, ...end }, language?) {
  const { history } = storesAt('north').ledger;
  const job = begun('A');
  await using lease = await history.begin(job);
  await history.save({ ...ended({ ...job, id: lease.id }, code), ...end });
  return await textOf(certificate(history, lease.id, language));
}

test.each([
  [
    'a deletion that was read back',
    { ...RESET, wipe: { method: 'delete', verified: true } },
    /Certificate of data deletion[^]*found none[^]*Deleting is not erasing/,
    /overwr/,
  ],
  [
    'an erase',
    { ...RESET, wipe: { method: 'overwrite', verified: true } },
    /Certificate of data overwriting[^]*read the partition back[^]*never Purge/,
    /Not verified/,
  ],
  [
    'a wipe that only the log tells of',
    { ...RESET, confirmed: false, wipe: { method: 'delete', verified: false } },
    /Record of work[^]*told to delete[^]*Not verified/,
    /Certificate|found none/,
  ],
  [
    'a wipe of an earlier release',
    RESET,
    /Record of work[^]*Not verified[^]*version not recorded/,
    /Certificate/,
  ],
  [
    'a wipe that failed',
    { order: RESET.order, code: 'low-battery' },
    /not completed[^]*still on the phone[^]*battery is too low/,
    /Certificate|Method/,
  ],
  [
    'an update after an earlier wipe',
    { data: 'wiped', system: 'new' },
    /Record of work[^]*read it from the started phone/,
    /Method/,
  ],
  [
    'an update that a person confirmed',
    { confirmed: false, vouched: { by: 'Ana' } },
    /Ana looked[^]*Only by a person/,
    /read it from/,
  ],
  [
    'hooks',
    { check: { passed: true, message: 'modem ok' }, failedHooks: [{ event: 'success', message: 'token-7' }] },
    /check passed: modem ok[^]*success hook failed/,
    /token-7/,
  ],
])('for %s it claims what was read, and no more', async (_, end, said, unsaid) => {
  const page = await certificateOf(end);
  expect(page).toMatch(said);
  expect(page).not.toMatch(unsaid);
});

test('names the phone, the person and the tool, in the chosen language, and keeps what was typed as text', async () => {
  const facts = {
    operator: 'Zoë',
    slipway: '9.1.0',
    modelName: 'Nexus 4',
    fields: { imei: '490154203237518', ticket: '<b>17' },
  };
  expect(await certificateOf(facts, 'de')).toMatch(
    /Modell<[^]*Nexus 4[^]*IMEI<.*490154203237518.*&lt;b&gt;17[^]*Zoë.*north.*Slipway 9\.1\.0/,
  );
});

test('a batch has a page for each phone, without the tries that were made good or still run', async () => {
  const { ledger } = storesAt('north');
  const { id: batch } = await ledger.batches.open({ order: { kind: 'update' } }, null, false);
  await expect(batchCertificates(ledger, batch)).rejects.toThrow(failure('usage', 'no jobs'));
  await recordJob(ledger, 'retried', { batch, code: 'low-battery' });
  await recordJob(ledger, 'broken', { batch, code: 'no-space' });
  await recordJob(ledger, 'retried', { batch });
  await using running = await ledger.history.begin(begun('running', { batch }));
  const pages = (await textOf(batchCertificates(ledger, batch))).split('<article').slice(1);
  expect(pages.map((page) => /Serial<.dt><dd>(\w+)[^]*Result<.dt><dd>(\w+)/.exec(page).slice(1))).toEqual([
    ['broken', 'Failed'],
    ['retried', 'Updated'],
  ]);
  await expect(certificate(ledger.history, running.id)).rejects.toThrow(failure('usage', 'still running'));
});
