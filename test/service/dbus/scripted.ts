import { startBus } from '../../support/bus.ts';

export const DATE = '1983-09-13T12:13:14';

export const offer = (downloading, reason = '') => [
  'UpdateAvailableStatus',
  true,
  downloading,
  '42',
  1337 * 2 ** 20,
  DATE,
  reason,
];
export const progress = (percentage) => ['UpdateProgress', percentage, 50 - percentage / 2];

export async function play(scenario) {
  const bus = await startBus();
  await bus.serve([`--testing=${scenario}`]);
  return bus;
}
