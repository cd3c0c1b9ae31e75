import { SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { noteImei } from '../job/read-imei.ts';
import { whyUnfit } from '../job/selection.ts';
import { standingOf } from '../ledger/known/known.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import { modelOf } from '../plan/model.ts';
import { tagOf } from '../plan/releases.ts';
import { msg } from '../text/message.ts';
import { eventsIn } from './evidence.ts';
import { noteEarlierJobs } from './note-reading.ts';

const WAITING_WIPE = msg('A wipe is still set on this phone. It will run the next time recovery starts.');
const HIDDEN_WIPE = msg(
  'An earlier job set a wipe on this phone. If it has not run yet, it will run the next time recovery starts.',
);

/** Reads the phone with its cache mounted. It throws where that is not the phone that the order was given for. */
export async function identify(phone: Phone, job: JobContext): Promise<Reading> {
  job.report.enter('checking');
  const reading = await readMounted(phone, job.signal);
  const unfit = job.options.selection === 'all' && reading.otherSystem && whyUnfit(job.order, reading);
  if (unfit) throw new SlipwayError('not-ubuntu-touch', unfit);
  if (job.record.model === null) job.note({ model: modelOf(job.stores, reading) ?? null });
  if (!job.known.inJob) {
    await noteEarlierJobs(job.stores, phone, reading);
    await noteImei(reading, job);
  }
  return reading;
}

/**
 * Notes how a phone stands whose recovery is not at work. Recovery cannot read the system, so there the reading
 * gets what the system said before this job left it.
 */
export async function noteIdle(reading: Reading, job: JobContext): Promise<Reading> {
  const { mode, upgrader } = reading;
  await job.learn(...eventsIn(job.known, reading));
  if (job.known.expected && mode === 'recovery' && upgrader.visible && upgrader.pending === undefined)
    await job.learn({ type: 'run-missed' });
  const { inJob, wipeSeen } = job.known;
  if (standingOf(job.known).wipeIsSet && !inJob?.watches)
    job.report.warn(wipeSeen ? WAITING_WIPE : HIDDEN_WIPE);

  const installed = (mode === 'recovery' && inJob?.leftSystem) || reading.installed;
  if (job.record.channel === null && job.record.buildBefore === null) {
    const { channel = null, build = null, versionDetail } = installed;
    job.note({
      channel,
      channelBefore: installed.channel,
      buildBefore: build,
      buildBeforeName: tagOf(versionDetail),
    });
  }
  job.allowPause(true);
  return { ...reading, installed };
}

export async function readMounted(phone: Phone, signal: AbortSignal): Promise<Reading> {
  return mountCache(phone, await phone.read(signal), signal);
}

/** A recovery that has not mounted its cache hides what waits there, and which phone it is. */
export async function mountCache(phone: Phone, reading: Reading, signal: AbortSignal): Promise<Reading> {
  if (reading.mode === 'booted' || reading.upgrader.visible || isAtWork(reading.upgrader)) return reading;
  await reading.stagingDir.mount(signal);
  return phone.read(signal);
}
