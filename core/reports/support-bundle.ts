import { release } from 'node:os';
import { packTarXz } from '../archive/pack.ts';
import { SlipwayError } from '../errors.ts';
import { withoutOwnersData } from '../home/redact.ts';
import { hidingHookOutput } from '../text/hook-output.ts';
import { lastJobsOf } from '../ledger/ledger.ts';
import type { TraceEntry } from '../phone/trace.ts';
import { msg, withTerminalText } from '../text/message.ts';
import { VERSION } from '../version.ts';
import type { Stores } from '../home/stores.ts';

const MAX_JOBS = 10;

/**
 * A .tar.xz of a phone's last jobs, each with its log and all that was sent to the phone, and the station's settings.
 * It holds no key, proxy, hook or password, and no name of an owner's file.
 */
export async function supportBundle({ ledger, traces, settings }: Stores, name: string): Promise<Buffer> {
  const { history } = ledger.own;
  const [last] = await lastJobsOf(history, name);
  const jobs = last
    ? await Array.fromAsync(history.find({ serial: last.serial, phone: last.phone, limit: MAX_JOBS }))
    : [];
  if (jobs.length === 0) {
    throw new SlipwayError('usage', msg('The history has no job for {name}.', { name }), {
      remedy: withTerminalText(
        msg('History shows the serials.'),
        'Run `slipway history` to see the serials.',
      ),
    });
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
  return packTarXz(files);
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
