import { SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { withReconnect } from '../job/reconnect.ts';
import { whyUnfit } from '../job/selection.ts';
import { stoppedAtFirstStart } from '../ledger/known/unfinished.ts';
import { followTask } from '../ota/data-task.ts';
import { mountCache } from '../ota/identify.ts';
import { noteEarlierJobs } from '../ota/note-reading.ts';
import type { Phone } from '../phone/phone.ts';
import { tagOf } from '../plan/releases.ts';
import { msg, withTerminalText } from '../text/message.ts';
import type { AnyReading } from './modes.ts';

/** Reads the phone in any mode. A recovery shows which phone it is only once its cache is mounted. */
export async function readStart(phone: Phone, job: JobContext): Promise<AnyReading> {
  const first = await withReconnect(phone, job, async () => {
    const reading = await readAfterDataTask(phone, job);
    if (!('session' in reading)) return reading;
    const mounted = await mountCache(phone, reading, job.signal);
    await noteEarlierJobs(job.stores, phone, mounted);
    return mounted;
  });
  refuseUnfit(first, job);
  return first;
}

/** A wipe that a killed station left in recovery ends by itself, and the phone is idle then. */
async function readAfterDataTask(phone: Phone, job: JobContext): Promise<AnyReading> {
  const reading = await phone.readAnyMode(job.signal);
  if (!('session' in reading && reading.upgrader.dataTask)) return reading;
  await followTask(reading.session, job);
  return phone.readAnyMode(job.signal);
}

/** A phone that could not be read when the phones were chosen shows only now what it runs. */
export function refuseUnfit(reading: AnyReading, { order, options, known }: JobContext): void {
  const why = options.selection === 'all' && whyUnfit(order, reading);
  if (!why || stoppedAtFirstStart(known, order)) return;
  const remedy = withTerminalText(
    msg('To work on this phone anyway, choose it by itself.'),
    'To work on this phone anyway, name it with -s.',
  );
  throw new SlipwayError('usage', why, { remedy });
}

export async function noteStart(
  reading: AnyReading,
  model: string | undefined,
  job: JobContext,
): Promise<void> {
  const { build = null, versionDetail } = 'installed' in reading ? reading.installed : {};
  job.note({ model: model ?? null, buildBefore: build, buildBeforeName: tagOf(versionDetail) });
  await job.learn();
}
