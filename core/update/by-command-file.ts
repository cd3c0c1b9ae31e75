import type { JobContext } from '../job/context.ts';
import { withReconnect } from '../job/reconnect.ts';
import type { DataChanges } from '../order/flags.ts';
import { RecoveryWithoutAdb } from '../ota/enter-recovery.ts';
import type { Phone } from '../phone/phone.ts';
import { refuseLosingSystem } from './data-steps.ts';

/** For changes that are left to a command file, where nothing can be read back. Throws where that cannot do them. */
export async function checkUnattended(phone: Phone, changes: DataChanges, job: JobContext): Promise<void> {
  if (changes.erase || changes.powerOff || changes.bootTest || changes.setup) throw new RecoveryWithoutAdb();
  if (changes.wipe)
    await withReconnect(phone, job, async () =>
      refuseLosingSystem(await phone.read(job.signal), 'unattended', job),
    );
}
