import { abortable } from '../../core/async/wait.ts';
import { requireFloor } from '../../core/ledger/ledger.ts';
import { plural } from '../../core/text/units.ts';
import type { Invocation } from '../invocation.ts';

export async function stations(call: Invocation): Promise<void> {
  const floor = requireFloor((await call.stores()).ledger);
  call.out.list(
    'station',
    await abortable(floor.stations(), call.signal),
    {
      Station: ({ name }) => name,
      State: ({ state }) => state,
      'Last heard': ({ heardAt }) => heardAt && new Date(heardAt).toLocaleString('sv'),
      Phones: ({ phones }) => phones.length,
      Passed: ({ passed }) => passed,
      Failed: ({ failed }) => failed,
    },
    'No station has used this ledger yet.',
  );
}

export async function sync(call: Invocation): Promise<void> {
  const floor = requireFloor((await call.stores()).ledger);
  const sent = await abortable(floor.sync(), call.signal);
  const { address, waiting } = floor.status;
  call.out.record(
    'ledger',
    { address, sent, waiting },
    `Sent ${plural(sent, 'job')}. The ledger has all records of this station.`,
  );
}
