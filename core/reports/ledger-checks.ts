import type { Check } from '../job/check.ts';
import type { Floor } from '../ledger/floor.ts';
import { plural } from '../text/units.ts';

const CLOCK_WARNING_MS = 60_000;

/** Throws where the station could not work with the ledger. */
export async function checkLedger(floor: Floor | undefined): Promise<Check[]> {
  if (!floor) return [];
  const { clockAheadMs, unshared } = await floor.examine();
  const { address, waiting } = floor.status;
  const unsent = waiting + unshared;
  const checks: Check[] = [
    { name: 'Ledger', status: 'pass', detail: `Slipway can read and write ${address}.` },
  ];
  if (unsent > 0) {
    const detail = `The ledger lacks ${plural(unsent, 'job')} of this station. Run \`slipway ledger sync\`.`;
    checks.push({ name: 'Ledger records', status: 'warn', detail });
  }
  if (Math.abs(clockAheadMs) > CLOCK_WARNING_MS) {
    const minutes = plural(Math.round(Math.abs(clockAheadMs) / 60_000), 'minute');
    const detail = `This computer's clock is ${minutes} ${clockAheadMs > 0 ? 'ahead of' : 'behind'} the ledger's. Set both clocks from the network.`;
    checks.push({ name: 'Ledger clock', status: 'warn', detail });
  }
  return checks;
}
