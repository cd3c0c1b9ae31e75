import type { JobKinds } from '../job/runner.ts';
import { STAGES } from '../ledger/record.ts';
import { reset } from '../ota/reset.ts';
import { rollBack } from '../ota/roll-back.ts';
import { update } from '../ota/update.ts';

const RESET = { stages: STAGES.filter((stage) => stage !== 'downloading'), run: reset, rollBack };

/** Every kind of job. Its schema, and whether it wipes, are in `order/order.ts`, which the window shares. */
export const KINDS: JobKinds = {
  update: { stages: STAGES, run: update, rollBack },
  'factory-reset': RESET,
  'production-reset': RESET,
};
