import { afterAll, beforeAll, expect, test } from 'vitest';
import { attachFields } from '../../../core/job/attach-fields.ts';
import { checkFields } from '../../../core/ledger/fields.ts';
import { startOne } from '../../../core/proposal/start.ts';
import { failure } from '../../support/failure.ts';
import { quickStation } from '../../support/quick-station.ts';

const [IMEI, OTHER] = ['490154203237518', '356938035643809'];
const RESET = { kind: 'factory-reset' };

let station;
beforeAll(async () => void (station = await quickStation()));
afterAll(() => station[Symbol.asyncDispose]());

const run = async (serial, order, fields?) => (await startOne(station, serial, order, { fields })).ended;

test('an IMEI is taken as a label prints it, and any one wrong digit is found', () => {
  expect(checkFields({ ' IMEI ': '49-015420-323751 8\r\n', Auftrag: ' ä 1 ' })).toEqual({
    imei: IMEI,
    Auftrag: 'ä 1',
  });
  for (const at of [...IMEI].keys()) {
    for (const digit of '0123456789'.replace(IMEI[at], ''))
      expect(() => checkFields({ imei2: [...IMEI].with(at, digit).join('') })).toThrow(
        failure('usage', 'check digit'),
      );
  }
});

test.each([
  [{ imei: '49015420323751' }],
  [{ '': 'x' }],
  [{ '=cmd': 'x' }],
  [{ note: 'a\nb' }],
  [{ note: 'x'.repeat(201) }],
])('%j is refused', (fields) => {
  expect(() => checkFields(fields)).toThrow(failure('usage'));
});

test('another try keeps the fields of the one that failed, and the next order does not', async () => {
  const serial = station.phones.add({ fault: 'failing-upgrader' });
  const failed = await run(serial, { kind: 'update' }, { ticket: '17', shelf: 'A' });
  await attachFields(station.stores, failed.id, { imei: IMEI });
  expect(await run(serial, { kind: 'update' }, { shelf: 'B' })).toMatchObject({
    outcome: 'updated',
    fields: { ticket: '17', shelf: 'B', imei: IMEI },
  });
  expect((await run(serial, { kind: 'update' })).fields).toBeUndefined();
  expect(await Array.fromAsync(station.stores.ledger.changes.find({ limit: 1 }))).toMatchObject([
    { subject: 'field', name: serial, after: `imei=${IMEI}` },
  ]);
});

test('the IMEI is read before a wipe, and one that was typed for another phone is pointed out', async () => {
  const [first, second] = [1, 2].map(() => station.phones.add({}, { imei: IMEI }));
  expect(await run(first, RESET)).toMatchObject({ outcome: 'reset', fields: { imei: IMEI } });
  const mixedUp = await run(second, RESET, { imei: OTHER });
  expect([mixedUp.fields, mixedUp.warnings.filter((text) => text.includes(OTHER)).length]).toEqual([
    { imei: OTHER, imei2: IMEI },
    1,
  ]);
});

test('a bootloader gives the IMEI before a first install', async () => {
  const serial = station.phones.add({ android: 'bootloader' }, { imei: IMEI });
  expect(await run(serial, { kind: 'install', channel: 'stable' })).toMatchObject({
    outcome: 'installed',
    fields: { imei: IMEI },
  });
});
