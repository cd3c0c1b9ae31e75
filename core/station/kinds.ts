import type { JobKinds } from '../job/runner.ts';
import { STAGES } from '../ledger/record.ts';
import { reset } from '../update/reset.ts';
import { rollBack } from '../ota/roll-back.ts';
import { backUpPhone, withBackup } from '../update/back-up.ts';
import { provision } from '../update/provision.ts';
import { restore } from '../update/restore.ts';
import { checkPath, update } from '../update/update.ts';

const INSTALL_STAGES = STAGES.filter((stage) => stage !== 'backing-up' && stage !== 'restoring');
const UPDATE_STAGES = INSTALL_STAGES.filter((stage) => stage !== 'flashing');
const RESET = { stages: ['checking', 'wiping', 'rebooting'] as const, run: withBackup(reset), rollBack };

/** The steps of every kind of job. What a kind destroys and starts from is in `order/kinds.ts`, which the window shares. */
export const STEPS: JobKinds = {
  update: { stages: UPDATE_STAGES, run: withBackup(update, checkPath), rollBack },
  'factory-reset': RESET,
  'production-reset': RESET,
  backup: { stages: ['checking', 'backing-up', 'rebooting'], run: backUpPhone, rollBack },
  provision: { stages: ['checking', 'rebooting', 'confirming'], run: provision, rollBack },
  restore: { stages: ['checking', 'restoring', 'verifying', 'rebooting'], run: restore, rollBack },
  // These are loaded when they are needed, so that an update starts without them.
  flash: {
    stages: ['checking', 'flashing', 'confirming'],
    run: async (...given) => (await import('../install/flash.ts')).flash(...given),
    rollBack: async (...given) => (await import('../install/roll-back.ts')).rollBackInstall(...given),
  },
  install: {
    stages: INSTALL_STAGES,
    run: withBackup(async (...given) => (await import('../install/install.ts')).install(...given)),
    rollBack: async (...given) => (await import('../install/roll-back.ts')).rollBackInstall(...given),
  },
};
