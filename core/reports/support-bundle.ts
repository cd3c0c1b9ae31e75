import { release } from 'node:os';
import { packTarXz } from '../archive/pack.ts';
import { abortable } from '../async/wait.ts';
import { messageOf, SlipwayError } from '../errors.ts';
import { withoutOwnersData } from '../home/redact.ts';
import type { Services } from '../job/context.ts';
import { PhoneLock } from '../job/phone-lock.ts';
import { hidingHookOutput } from '../text/hook-output.ts';
import { lastJobsOf } from '../ledger/ledger.ts';
import { Phone } from '../phone/phone.ts';
import type { TraceEntry } from '../phone/trace.ts';
import { msg, withTerminalText } from '../text/message.ts';
import { VERSION } from '../version.ts';
import { phoneLogs } from './phone-logs.ts';

const MAX_JOBS = 10;

/**
 * A .tar.xz of a phone's last jobs, each with its log and all that was sent to the phone, and the station's settings.
 * An attached phone adds its own logs, and needs no earlier job. The bundle holds no key, proxy, hook or password, and no name of an owner's file.
 */
export async function supportBundle(services: Services, name: string, signal: AbortSignal): Promise<Buffer> {
  const { ledger, traces, settings } = services.stores;
  const { history } = ledger.own;
  const [last] = await lastJobsOf(history, name);
  const jobs = last
    ? await Array.fromAsync(history.find({ serial: last.serial, phone: last.phone, limit: MAX_JOBS }))
    : [];
  const logs = await logsIfAttached(services, name, signal);
  if (jobs.length === 0 && !logs) {
    throw new SlipwayError(
      'usage',
      msg('{name} is not plugged in, and the history has no job for it.', { name }),
      {
        remedy: withTerminalText(
          msg('Plug the phone in. History shows the serials of earlier jobs.'),
          'Run `slipway devices` or `slipway history` to see the serials.',
        ),
      },
    );
  }
  const station = {
    slipway: VERSION,
    node: process.version,
    system: `${process.platform} ${release()} ${process.arch}`,
    // Other keys are anybody's, and may hold anything.
    settings: Object.fromEntries(
      settings.list().flatMap(({ key, value, about }) => (about ? [[key, value]] : [])),
    ),
  };
  const files: Record<string, string> = { 'slipway-support/station.json': json(station) };
  for (const job of jobs) {
    files[`slipway-support/job-${job.id}.json`] = json(job);
    files[`slipway-support/job-${job.id}.log`] = withoutOwnersData(await history.log(job.id));
    files[`slipway-support/job-${job.id}-commands.txt`] = traces.get(job.key).map(describeEntry).join('\n');
  }
  for (const [file, text] of Object.entries(logs ?? {})) files[`slipway-support/phone/${file}`] = text;
  return packTarXz(files);
}

/** A phone that cannot be read gives the reason. One that a job works on is left alone. */
async function logsIfAttached(
  services: Services,
  name: string,
  signal: AbortSignal,
): Promise<Record<string, string> | undefined> {
  // The earlier jobs need no adb.
  await abortable(Promise.allSettled([services.phones.start()]), signal);
  const phone = new Phone(services.phones, name);
  if (!phone.attachment) return undefined;
  try {
    using lock = new PhoneLock(services, phone);
    lock.take();
    return await phoneLogs(await phone.read(signal), signal);
  } catch (error) {
    signal.throwIfAborted();
    return { 'missing.txt': `The phone's own logs: ${messageOf(error)}\n` };
  }
}

function json(value: unknown): string {
  // A record quotes recovery's log in its error.
  const hiding = (key: string, text: unknown): unknown =>
    hidingHookOutput(key, key === 'message' && typeof text === 'string' ? withoutOwnersData(text) : text);
  return `${JSON.stringify(value, hiding, 2)}\n`;
}

function describeEntry({ at, request, answer, ms, times }: TraceEntry): string {
  return `=== ${at}, ${times > 1 ? `${times} times, at most ` : ''}${ms} ms\n${request}\n--- answer\n${answer}\n`;
}
