// npm run bench [-- PART...]    Needs Linux, adb, curl, GnuPG, xz and a quiet machine.
import { availableParallelism, cpus } from 'node:os';
import { history } from './history.ts';
import { backups } from './backups.ts';
import { firstInstall } from './install.ts';
import { ledger } from './ledger.ts';
import type { Figure } from './measure.ts';
import { planning, startUp } from './planning.ts';
import { practice } from './practice.ts';
import { publishing } from './publishing.ts';
import { onePhone, sharedBus, sixteenPhones, sixtyFourPhones, warmCache } from './staging.ts';

const USUAL = {
  'one-phone': onePhone,
  'sixteen-phones': sixteenPhones,
  'sixty-four-phones': sixtyFourPhones,
  'shared-bus': sharedBus,
  'warm-cache': warmCache,
  'first-install': firstInstall,
  backups,
  planning,
  'start-up': startUp,
  practice,
  ledger,
  history,
};
/** Publishing takes many minutes, so it runs only when named. */
const PARTS: Record<string, () => Promise<Figure[]>> = { ...USUAL, publishing };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(USUAL);
const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`There is no part named ${unknown}. Choose from: ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}`);
for (const name of names) {
  console.log(`\n${name}`);
  for (const { what, value, unit, atMost } of await PARTS[name]()) {
    const missed = atMost !== undefined && !(value <= atMost);
    const figure = `${value.toFixed(unit.startsWith('x') ? 2 : 0).padStart(7)} ${unit}`;
    const target = atMost === undefined ? '' : `${missed ? 'MISSES' : 'within'} ${atMost}`;
    console.log(`  ${what.padEnd(52)}${figure.padEnd(28)}${target}`.trimEnd());
    if (missed) process.exitCode = 1;
  }
}
