import { expect, test } from 'vitest';
import { ERRORS } from '../../../core/errors.ts';
import { exportJobs } from '../../../core/reports/export.ts';
import { searchJobs } from '../../../core/reports/search-jobs.ts';
import { LANGUAGE_TAGS } from '../../../core/text/languages.ts';
import { loadTranslator } from '../../../core/text/load-translator.ts';
import { MARK_WORDS } from '../../../core/words/history.ts';
import { storesAt } from '../../support/floor.ts';
import { begun, ended } from '../../support/records.ts';

const JOBS = {
  A: { fields: { ticket: '=7' } },
  B: { order: { kind: 'update', wipe: true }, data: 'wiped', fields: { imei: '004400152020000' } },
  C: { order: { kind: 'factory-reset' }, outcome: 'reset', data: 'wiped' },
  D: { code: 'cancelled' },
  E: { code: 'low-battery' },
  F: { confirmed: false },
};

async function stocked() {
  const { history } = storesAt('north').ledger;
  for (const [serial, { code, ...end }] of Object.entries(JOBS)) {
    const job = begun(serial);
    await using lease = await history.begin(job);
    await history.save({ ...ended({ ...job, id: lease.id }, code), ...end });
  }
  const found = async (search) =>
    (await Array.fromAsync(searchJobs(history, search), ({ serial }) => serial)).join('');
  return { history, found };
}

test.each(LANGUAGE_TAGS)(
  'the filter and the search find the rows that show a word, in %s',
  async (language) => {
    const { found } = await stocked();
    const { say } = await loadTranslator(language);
    for (const [result, rows] of Object.entries({
      installed: 'B',
      reset: 'CB',
      cancelled: 'D',
      failed: 'E',
      unconfirmed: 'F',
    })) {
      expect(await found({ result, language }), result).toBe(rows);
      expect(await found({ search: say(MARK_WORDS[result]), language }), result).toBe(rows);
    }
    expect(await found({ search: `mako ${say(ERRORS['low-battery'].title)}`, language })).toBe('E');
    expect(await found({ result: 'reset', limit: 1, language })).toBe('C');
  },
);

test('the longer words of a result are found too', async () => {
  const { history, found } = await stocked();
  await history.save({
    ...(await history.get(1)),
    failedHooks: [{ event: 'success', message: 'No paper.' }],
  });
  await history.save({
    ...(await history.get(3)),
    confirmed: false,
    wipe: { method: 'delete', verified: false },
  });
  const searches = ['hook failed', 'Wipe not verified'].map((search) => found({ search, language: 'en' }));
  expect(await Promise.all(searches)).toEqual(['A', 'C']);
});

test("a script's search still finds a job by its outcome", async () => {
  const { found } = await stocked();
  expect([await found({ search: 'updated' }), await found({ outcome: 'failed' })]).toEqual(['FBA', 'ED']);
});

test('an export has a column for each field, in which text stays text', async () => {
  const { history } = await stocked();
  const lines = await Array.fromAsync(await exportJobs('csv', () => history.find()));
  expect([lines[0], ...lines.slice(-2)].map((line) => line.trim().split(',').slice(-2).join())).toEqual([
    'field_imei,field_ticket',
    '004400152020000,',
    ",'=7",
  ]);
});
