import { requireFloor } from '../../../core/ledger/ledger.ts';
import { nothing, route } from '../route.ts';

export const FLOOR = {
  'GET /floor': route({
    summary: 'The stations that share the ledger',
    gives: 'Each station, with its phones and its jobs of the last 24 hours. None where no ledger is shared.',
    input: nothing,
    handle: async (_, { stationHost }) => (await stationHost.station.stores.ledger.floor?.stations()) ?? [],
  }),
  'POST /ledger/sync': route({
    summary: 'Send all that the shared ledger lacks, also the jobs from before this station had one',
    gives: 'The number of jobs that were `sent`.',
    input: nothing,
    handle: async (_, { stationHost }) => ({
      sent: await requireFloor(stationHost.station.stores.ledger).sync(),
    }),
  }),
};
