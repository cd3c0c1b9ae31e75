// One station process of bench/ledger.ts: HOME ADDRESS NAME JOBS
import { setImmediate, setTimeout } from 'node:timers/promises';
import { Stores } from '../core/home/stores.ts';
import { recordJob } from '../test/support/records.ts';

const [home, address, station, count] = process.argv.slice(2);
await using stores = new Stores(home, address);
stores.settings.set('station_name', station);
const { ledger } = stores;
const { id: batch } = await ledger.batches.open(
  { order: { kind: 'update', channel: 'stable' } },
  null,
  false,
);
ledger.floor.join();
for (let at = 0; at < Number(count); at++) {
  await recordJob(ledger, `${station}-${at}`, { station, batch, code: at % 50 ? undefined : 'low-battery' });
  await setImmediate();
}
while (ledger.floor.status.waiting > 0) await setTimeout(200);
