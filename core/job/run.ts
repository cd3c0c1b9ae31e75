import { randomUUID } from 'node:crypto';
import { abortable, never } from '../async/wait.ts';
import type { HookEvent } from '../config/hooks.ts';
import { messageOf, type Problem, problemOf } from '../errors.ts';
import type { JobRecord, Result } from '../ledger/record.ts';
import { type Order, wipes, withoutPassword } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { canBeRead, modeOf } from '../phone/transport.ts';
import { claimPhone } from './claim.ts';
import type { JobContext, JobKind, JobOptions, JobState, Services } from './context.ts';
import { runHook } from '../hooks/run-hook.ts';
import type { Job } from './job.ts';
import { PhoneLock } from './phone-lock.ts';
import { withReconnect } from './reconnect.ts';
import { withoutOwnersData } from '../home/redact.ts';

export function newRecord(
  { stores }: Services,
  phone: Phone,
  order: Order,
  { batch }: JobOptions,
): JobRecord {
  return {
    id: 0,
    key: randomUUID(),
    serial: phone.serial,
    ...placeOf(stores, phone),
    order: withoutPassword(order),
    station: stores.stationName,
    operator: stores.settings.value('operator') || null,
    batch: batch ?? null,
    startedAt: new Date().toJSON(),
    endedAt: null,
    seconds: null,
    stageSeconds: {},
    warnings: [],
    model: null,
    channel: null,
    server: null,
    buildBefore: null,
    target: null,
    files: [],
    outcome: null,
    build: null,
    confirmed: false,
    system: 'old',
    data: 'kept',
  };
}

function placeOf(
  { slots, phoneRecords }: Services['stores'],
  phone: Phone,
): Pick<JobRecord, 'phone' | 'port' | 'slot'> {
  const { port } = phone;
  return { phone: phoneRecords.keyOf(phone), port: port ?? null, slot: (port && slots.get(port)) ?? null };
}

/** Takes a job from its entry in the ledger to its result. It never throws. */
export async function runJob(services: Services, kind: JobKind<Order>, job: Job): Promise<void> {
  const { stores } = services;
  const { phone, progress } = job;
  const hook = async (event: HookEvent, record: JobRecord, signal: AbortSignal): Promise<void> => {
    const found = stores.hooks.get(event);
    if (found) await runHook(event, found, record, signal);
  };
  const context = contextOf(services, job);
  const held = new AsyncDisposableStack();
  const given = held.use(job.options.claim);
  let result: Result;
  try {
    progress.enter('checking');
    void services.recipes.learnNames();
    job.note({ id: held.use(await stores.ledger.history.begin(job.record)).id });
    const { phones } = services;
    await abortable(
      Promise.all([phones.start(), kind.usesBootloader && phones.watchBootloaders()]),
      job.signal,
    );
    const lock = held.use(new PhoneLock(services, phone));
    await awaitPhone(kind, phone, context);
    lock.take();
    const claim = given ?? held.use(await claimPhone(stores, phone));
    if (claim?.isGranted === false)
      progress.warn('The ledger cannot be used, so other stations were not asked about this phone.');
    await hook('before', job.record, job.signal);
    result = await runOrRollBack(kind, phone, context);
  } catch (error) {
    result = { outcome: 'failed', build: null, confirmed: false, error: failureOf(error, context) };
  }

  const record = job.concluded(result);
  const save = (): Promise<void> =>
    stores.ledger.history.save({ ...record, warnings: job.record.warnings }, progress.wholeLog);
  const saveTrace = (): void =>
    stores.traces.save(
      record.key,
      phone.trace.entries
        .splice(0)
        .map((entry) => ({ ...entry, answer: withoutOwnersData(progress.redact(entry.answer)) })),
    );
  const lastHook = (): Promise<void> => hook(result.error ? 'failure' : 'success', record, never());
  for (const step of [save, saveTrace, lastHook, save, () => stores.pruneLogs(), () => held.disposeAsync()]) {
    // What happened to the phone stands, whatever happens to its record.
    await Promise.try<void, []>(step).catch((error: unknown) => progress.warn(messageOf(error)));
  }
  job.finish(record);
}

async function awaitPhone(kind: JobKind<Order>, phone: Phone, job: JobContext): Promise<void> {
  const { stores, phones, timings, signal } = job;
  const { expected } = stores.phoneRecords.get(phone);
  if (expected?.wipe) job.note({ data: 'unknown' });
  // A phone that was left with a command file may be rebooting for it now.
  const rebooting = expected !== undefined && phone.attachment?.state !== 'unauthorized';
  const answers = (): boolean =>
    kind.usesBootloader ? canBeRead(phone.attachment) : modeOf(phone.attachment) !== undefined;
  const there = await phones.changed.until(
    answers,
    signal,
    rebooting ? timings.reconnectMs : timings.attachMs,
  );
  // The job may have been made before adb had listed its phone.
  job.note(placeOf(stores, phone));
  if (!there) throw phone.whyUnreachable();
}

async function runOrRollBack(kind: JobKind<Order>, phone: Phone, job: JobContext): Promise<Result> {
  try {
    const run = (): Promise<Result> => kind.run(phone, job.order, job);
    return await (kind.usesBootloader ? run() : withReconnect(phone, job, run));
  } catch (error) {
    throw await kind.rollBack(phone, job.signal.aborted ? job.signal.reason : error, job);
  }
}

/** Whatever went wrong, the words say where that leaves a wipe. */
function failureOf(error: unknown, { record: { order, data }, state }: JobContext): Problem {
  const problem = problemOf(error);
  const mayRemain = wipes(order) ? "The owner's data may remain on the phone." : '';
  const unfinished =
    state.touchedData && !state.committed
      ? "A step that may delete the owner's data has begun, but no wipe was seen to finish."
      : 'A wipe was set on this phone, and was not seen to finish. If it still waits, it will run the next time recovery starts.';
  const words = {
    wiped: "The owner's data has been wiped.",
    kept: wipes(order) ? "The wipe was not done, and the owner's data remains on the phone." : '',
    unknown: `${unfinished} ${mayRemain}`,
  }[data ?? 'kept'].trim();
  return words ? { ...problem, remedy: `${words} ${problem.remedy}` } : problem;
}

function contextOf(services: Services, job: Job): JobContext {
  const { stores, phones, servers, recipes, cache, turns, timings } = services;
  const { options } = job;
  let state: JobState = { server: options.server };
  return {
    ...{ stores, phones, servers, recipes, cache, turns, timings },
    order: job.order,
    options,
    signal: job.signal,
    pause: job.pause,
    report: job.progress,
    get record() {
      return job.record;
    },
    get state() {
      return state;
    },
    note: (facts) =>
      job.note({ ...facts, modelName: stores.modelNames.nameOf(facts.model ?? job.record.model) }),
    noteState: (change) => void (state = { ...state, ...change }),
    noteChecks: (checks) => job.noteChecks(checks),
    allowPause: (allowed) => job.allowPause(allowed),
  };
}
