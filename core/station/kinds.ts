import type { JobKinds } from '../job/runner.ts';
import { STAGES } from '../ledger/record.ts';
import { reset } from '../update/reset.ts';
import { rollBack } from '../ota/roll-back.ts';
import { update } from '../update/update.ts';

const UPDATE_STAGES = STAGES.filter((stage) => stage !== 'flashing');
const RESET = { stages: ['checking', 'wiping', 'rebooting'] as const, run: reset, rollBack };

/** The steps of every kind of job. What a kind destroys and starts from is in `order/kinds.ts`, which the window shares. */
export const STEPS: JobKinds = {
  update: { stages: UPDATE_STAGES, run: update, rollBack },
  'factory-reset': RESET,
  'production-reset': RESET,
  // Loaded when it is needed, so that an update starts without it.
  install: {
    stages: STAGES,
    run: async (...given) => (await import('../install/install.ts')).install(...given),
    rollBack: async (...given) => (await import('../install/roll-back.ts')).rollBackInstall(...given),
  },
};
