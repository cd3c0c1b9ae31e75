import type { JobServices } from '../job/runner.ts';
import type { FloorPhone } from '../ledger/floor.ts';

/** What a station tells the floor of its phones: each with a job, also while it reboots, and each that is idle. */
export function phonesForFloor({ stores, phones, runner }: JobServices): FloorPhone[] {
  const working = runner.running.map(({ record: { serial, slot, port }, progress }) => ({
    serial,
    slot: slot ?? port,
    stage: progress.running.at(-1)?.stage ?? 'checking',
    needsPerson: progress.attention !== undefined,
  }));
  const idle = phones
    .list()
    .filter((attachment) => !runner.on(attachment))
    .map(({ serial, port }) => ({
      serial,
      slot: port === undefined ? null : (stores.slots.get(port) ?? port),
      stage: null,
      needsPerson: false,
    }));
  return [...working, ...idle].sort((a, b) => (a.slot ?? a.serial).localeCompare(b.slot ?? b.serial));
}
