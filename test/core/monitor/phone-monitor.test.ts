import { expect, test } from 'vitest';
import { SlipwayError } from '../../../core/errors.ts';
import { PhoneMonitor } from '../../../core/monitor/phone-monitor.ts';
import { presentPhone } from '../../../core/status/phone.ts';
import { QUICK, quickStation } from '../../support/quick-station.ts';

const SOON = { timeout: 20_000 };
const UPDATE = { kind: 'update' };
const looksOn = (monitor) =>
  expect.poll(() => monitor.view.phones.map((card) => presentPhone(card).look), SOON);

test('a good result outlasts a loose cable, but not a long absence', async () => {
  const timings = { ...QUICK };
  await using station = await quickStation(timings);
  using monitor = new PhoneMonitor(station);
  const serial = station.phones.add();
  await station.start(serial, UPDATE).ended;
  await looksOn(monitor).toEqual(['done']);
  station.phones.setPlugged(serial, false);
  await looksOn(monitor).toEqual([]);
  station.phones.setPlugged(serial, true);
  await looksOn(monitor).toEqual(['done']);

  station.phones.setPlugged(serial, false);
  await looksOn(monitor).toEqual([]);
  timings.reconnectMs = -1;
  station.phones.setPlugged(serial, true);
  await looksOn(monitor).toEqual(['current']);
});

test('a failed phone that has left keeps its card, but not its port', async () => {
  await using station = await quickStation();
  using monitor = new PhoneMonitor(station);
  const failed = station.phones.add({ fault: 'small-cache' });
  await station.start(failed, UPDATE).ended;
  station.phones.remove(failed);
  station.phones.add();
  await looksOn(monitor).toEqual(['ready', 'failed']);
  expect(monitor.view.phones.map(({ port }) => port)).toEqual(['1-1.1', null]);
  await monitor.dismiss([failed]);
  await looksOn(monitor).toEqual(['ready']);
});

test('a failure that could not be stored is shown all the same', async () => {
  await using station = await quickStation();
  using monitor = new PhoneMonitor(station);
  const fail = () => Promise.reject(new SlipwayError('host-disk-full', 'The disk is full.'));
  Object.assign(station.stores.ledger.history, { begin: fail, save: fail });
  await station.start(station.phones.add(), UPDATE).ended;
  expect(monitor.view.phones).toMatchObject([{ job: { record: { error: { code: 'host-disk-full' } } } }]);
});

test('a failure goes from one window when another gives it up', async () => {
  await using station = await quickStation();
  using monitor = new PhoneMonitor(station);
  const serial = station.phones.add({ fault: 'small-cache' });
  await station.start(serial, UPDATE).ended;
  using other = new PhoneMonitor(station);
  await other.ready;
  await looksOn(other).toEqual(['failed']);
  await other.dismiss([serial]);
  await looksOn(monitor).toEqual(['ready']);
});
