import { never } from '../async/wait.ts';
import { causeOf, remedyFor, SlipwayError } from '../errors.ts';
import { callHook, runHook } from '../hooks/run-hook.ts';
import { fieldProblem, isImeiField, mergeFields } from '../ledger/fields.ts';
import type { JobRecord, Outcome, Result } from '../ledger/record.ts';
import type { Phone } from '../phone/phone.ts';
import { type Message, msg, verbatim } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import type { JobContext } from './context.ts';
import { withReconnect } from './reconnect.ts';

const FIELD_LINE = /^([\p{L}][\p{L}\p{N}_.-]*)=(.*)$/u;
const MAX_FIELDS = 50;
const MAX_LINE_LENGTH = 400;

/** These leave a phone as it was, so there is nothing to check. */
const UNCHECKED: readonly Outcome[] = ['staged', 'backed-up'];

/** It can refuse the phone, and give the job fields. */
export async function runBeforeHook(job: JobContext): Promise<void> {
  const hook = job.stores.hooks.get('before');
  if (hook) noteFields((await runHook('before', hook, job.record, job.signal)).stdout, job);
}

/** Runs the `check` hook on the started phone whose build was read, and throws unless that passes it. */
export async function runCheck(phone: Phone, result: Result, job: JobContext): Promise<void> {
  const hook = job.stores.hooks.get('check');
  if (!hook || UNCHECKED.includes(result.outcome)) return;
  if (!result.confirmed || phone.known.at(-1)?.mode !== 'booted')
    return job.report.warn(
      msg('The check did not run, because the phone was not seen to start with adb on.'),
    );

  const { connection } = await withReconnect(phone, job, () => phone.read(job.signal));
  job.report.enter('confirming');
  job.note({ build: result.build, confirmed: true });
  const call = {
    event: 'check',
    hook,
    record: job.record,
    env: adbVariables(phone, connection, job),
  } as const;
  const { failure, hasEnded, stdout, output } = await callHook(call, job.signal);
  noteFields(stdout, job);
  const line = linesOf(output).at(-1)?.slice(0, MAX_LINE_LENGTH);
  const message = hasEnded && line && (failure || !FIELD_LINE.test(line)) ? verbatim(line) : failure;
  job.note({ check: { passed: !failure, ...(message && worded({ message })) } });
  if (!failure) return;
  if (!hasEnded)
    throw new SlipwayError('check-failed', failure, { remedy: remedyFor('check-failed', 'noVerdict') });
  throw new SlipwayError('check-failed', line ? msg('The check says: {line}', { line }) : failure);
}

/** Runs the `success` or `failure` hook, which cannot change the result. Gives the record with its failure, if any. */
export async function runLastHook(record: JobRecord, job: JobContext): Promise<JobRecord> {
  const event = record.error ? 'failure' : 'success';
  const hook = job.stores.hooks.get(event);
  try {
    if (hook) await runHook(event, hook, record, never());
    return record;
  } catch (error) {
    noteFailedHook(event, causeOf(error), job);
    return { ...record, failedHooks: job.record.failedHooks };
  }
}

export function noteFailedHook(event: string, message: Message, job: JobContext): void {
  job.report.warn(message);
  job.note({ failedHooks: [...(job.record.failedHooks ?? []), { event, ...worded({ message }) }] });
}

/** With these, a plain `adb shell` in the hook reaches this phone. A serial that phones share needs `adb -t`. */
function adbVariables(
  phone: Phone,
  connection: string,
  { phones }: JobContext,
): Record<string, string | undefined> {
  const target = phones.adbTargetOf(connection);
  return {
    ANDROID_SERIAL: phones.onConnection(connection)?.serial ?? phone.serial,
    // A practice phone has no adb server, and the hook must not reach a real phone in its place.
    ADB_SERVER_SOCKET: `tcp:${target?.server ?? '127.0.0.1:0'}`,
    SLIPWAY_TRANSPORT_ID: target?.transportId,
  };
}

function linesOf(text: string): string[] {
  return text.split(/[\r\n]+/).flatMap((line) => line.trim() || []);
}

/** Nobody is there to type a wrong IMEI again, so it is kept as the hook gave it, with a warning. */
function noteFields(stdout: string, job: JobContext): void {
  const printed = linesOf(stdout).flatMap((line): [string, string][] => {
    const [, name, value = ''] = FIELD_LINE.exec(line) ?? [];
    return name ? [[isImeiField(name) ? name.toLowerCase() : name, value.trim()]] : [];
  });
  const kept = printed.slice(0, MAX_FIELDS).filter(([name, value]) => {
    const problem = fieldProblem(name, value);
    if (problem) job.report.warn(msg('A hook printed a field that is not valid. {problem}', { problem }));
    return !problem || (isImeiField(name) && /^\d{1,20}$/.test(value));
  });
  if (kept.length > 0) job.note({ fields: mergeFields(job.record.fields, Object.fromEntries(kept)) });
}
