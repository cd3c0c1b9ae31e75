import { expect, test } from 'vitest';
import { type Copy, whyIncomplete } from '../../../core/backup/verdict.ts';

function verdictOf({ status = 0, complaints = '', ...copy }: Partial<Copy & Copy['packed']>) {
  const packed = { status, complaints, md5: 'sent', excluded: true };
  return whyIncomplete({ packed, md5: 'sent', isValid: true, absent: [], hasEncryption: false, ...copy })
    ?.message;
}

test.each([
  {},
  { status: 1, complaints: "tar: unknown file type '140000'" },
  { complaints: 'tar: user-data/phablet/s: socket ignored' },
  { status: 1, complaints: 'tar: user-data/phablet/db: file changed as we read it' },
])('a copy is whole: %j', (copy) => {
  expect(verdictOf(copy)).toBeUndefined();
});

const DENIED = "tar: can't open 'user-data/phablet/anna.jpg': Permission denied";
test.each([
  [/in \/data\/user-data\/phablet, so no backup was kept\.$/, { status: 1, complaints: DENIED }],
  [/encrypted/, { status: 1, complaints: DENIED, hasEncryption: true }],
  [/kept\.$/, { status: 1, complaints: 'tar: android-data/anna: I/O error', hasEncryption: true }],
  [/in \/data, .* encrypted/, { status: 1, complaints: 'tar: anna: Required key not available' }],
  [/status 1/, { status: 1 }],
  [/status 137/, { status: 137, complaints: 'tar: s: socket ignored' }],
  [/on its way/, { md5: 'arrived' }],
  [/on its way/, { isValid: false }],
  [/nothing of \/data\/system-data/, { absent: ['system-data'] }],
])('a copy is not whole, and no file is named: %s', (message, copy) => {
  expect(verdictOf(copy)).toMatch(message);
  expect(verdictOf(copy)).not.toContain('anna');
});
