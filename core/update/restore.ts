import { leaveRecovery } from '../data/leave.ts';
import { openData } from '../data/open.ts';
import { checkRoom, readBack, removeReplaced, unpackPieces } from '../data/restore-files.ts';
import { planRestore, restoreWarnings } from '../data/restore-plan.ts';
import type { JobContext } from '../job/context.ts';
import type { Result } from '../ledger/record.ts';
import type { RestoreOrder } from '../order/order.ts';
import { removeCommandFile } from '../ota/roll-back.ts';
import type { Phone } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import { checkForDataWork } from './back-up.ts';

/** Replaces the owner's data with a backup's, reads it back, and starts the phone. */
export async function restore(phone: Phone, order: RestoreOrder, job: JobContext): Promise<Result> {
  const { signal, report, stores } = job;
  using _inUse = stores.backups.hold(order.file);
  job.note({ backup: order.file });
  const reading = await checkForDataWork(phone, order, job);
  const plan = await planRestore(phone, { path: order.file, passphrase: order.passphrase }, job);
  for (const warning of restoreWarnings(plan.description, phone, { ...reading, remembered: job.known }))
    report.warn(warning);

  const data = await openData(phone, job);
  await data.use(async (partition, inRecovery) => {
    await checkRoom(partition, plan, signal);
    // A wipe that waits would delete the restored data the next time recovery starts.
    await removeCommandFile(inRecovery, [], job);
  });
  await job.pause.over(signal);
  phone.expectWipe();
  await job.learn({ type: 'restore-began' });
  report.enter('restoring');
  await data.use((partition) => removeReplaced(partition, plan, signal));
  const left = [...plan.pieces];
  await data.use((_, { session }) => unpackPieces(session, plan, left, phone.port, job));
  await data.use((partition) => readBack(partition, plan, phone.port, job));
  await job.learn({ type: 'restored' });

  const result = { outcome: 'restored', build: job.record.buildBefore, confirmed: true } as const;
  if (job.known.needsFullImage)
    return { ...result, ...worded({ note: msg('The phone is still in recovery mode.') }) };
  await leaveRecovery(data, 'system', job);
  return result;
}
