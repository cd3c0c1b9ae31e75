import { expect, test } from 'vitest';
import { openSlipway } from '../../../core/index.ts';
import { failure } from '../../support/failure.ts';

test('the library attaches fields, prints a certificate and lists changes', async () => {
  await using slipway = await openSlipway({ practice: true });
  const { id: serial } = (await slipway.phones()).find(({ build }) => build === 3);
  await expect(slipway.update(serial, { fields: { imei: '1' } })).rejects.toThrow(failure('usage', 'IMEI'));
  expect(await slipway.update(serial, { fields: { ticket: '17' } })).toMatchObject({
    fields: { ticket: '17' },
  });

  const [{ id }] = await Array.fromAsync(
    slipway.history({ search: 'ticket=17', since: '2020-01-01T00:00:00+01:00' }),
  );
  expect(await slipway.setFields(id, { ticket: '18' })).toMatchObject({ fields: { ticket: '18' } });
  expect((await Array.fromAsync(slipway.certificate(id))).join('')).toContain('<dt>ticket</dt><dd>18</dd>');
  expect(await Array.fromAsync(slipway.changes({ limit: 1 }))).toMatchObject([
    { before: 'ticket=17', after: 'ticket=18' },
  ]);
});
