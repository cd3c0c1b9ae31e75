import { randomUUID } from 'node:crypto';
import { abortable } from '../async/wait.ts';
import { causeOf, type Problem, problemOf } from '../errors.ts';
import { mergeFields } from '../ledger/fields.ts';
import { standingOf } from '../ledger/known/known.ts';
import type { JobRecord, Result } from '../ledger/record.ts';
import { kindOf, usesBootloader } from '../order/kinds.ts';
import { type Order, wipes, withoutPassword } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { canBeRead, modeOf } from '../phone/transport.ts';
import { english, msg } from '../text/message.ts';
import { wordedWarnings } from '../text/worded.ts';
import { VERSION } from '../version.ts';
import { inheritFields } from './attach-fields.ts';
import { claimPhone } from './claim.ts';
import type { JobContext, JobKind, JobOptions, Services } from './context.ts';
import { runBeforeHook, runCheck, runLastHook } from './hooks.ts';
import type { Job } from './job.ts';
import { Knowledge } from './knowledge.ts';
import { PhoneLock } from './phone-lock.ts';
import { withoutOwnersData } from '../home/redact.ts';

export function newRecord(
  { stores }: Services,
  phone: Phone,
  order: Order,
  { batch, fields }: JobOptions,
): JobRecord {
  return {
    id: 0,
    key: randomUUID(),
    serial: phone.serial,
    phone: stores.phoneRecords.keyOf(phone),
    ...placeOf(stores, phone),
    order: withoutPassword(order),
    station: stores.stationName,
    operator: stores.settings.value('operator') || null,
    batch: batch ?? null,
    fields: mergeFields(fields),
    slipway: VERSION,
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

function placeOf({ slots }: Services['stores'], { port }: Phone): Pick<JobRecord, 'port' | 'slot'> {
  return { port: port ?? null, slot: (port && slots.get(port)) ?? null };
}

/** Takes a job from its entry in the ledger to its result. It never throws. */
export async function runJob(services: Services, kind: JobKind<Order>, job: Job): Promise<void> {
  const { stores } = services;
  const { phone, progress } = job;
  const knowledge = new Knowledge(stores, job);
  const context = contextOf(services, job, knowledge);
  const held = new AsyncDisposableStack();
  const given = held.use(job.options.claim);
  let result: Result;
  try {
    progress.enter('checking');
    void services.recipes.learnNames();
    await knowledge.recall();
    job.note({ id: held.use(await stores.ledger.history.begin(job.record)).id });
    const { phones } = services;
    await abortable(
      Promise.all([phones.start(), usesBootloader(job.order) && phones.watchBootloaders()]),
      job.signal,
    );
    const lock = held.use(new PhoneLock(services, phone));
    await awaitPhone(job, knowledge, services);
    lock.take();
    const claim = given ?? held.use(await claimPhone(stores, phone));
    if (claim?.isGranted === false)
      progress.warn(msg('The ledger cannot be used, so other stations were not asked about this phone.'));
    if (claim) await knowledge.recall();
    inheritFields(stores, job, knowledge.now);
    if (!kind.onlyWatches) await runBeforeHook(context);
    result = await runOrRollBack(kind, phone, context);
  } catch (error) {
    result = {
      outcome: 'failed',
      build: job.record.build,
      confirmed: false,
      error: failureOf(error, context),
    };
  }

  let record = job.concluded(result);
  const save = (): Promise<void> =>
    knowledge.end({ ...record, ...wordedWarnings(progress.warningsMsg) }, progress.wholeLog);
  const saveTrace = (): void =>
    stores.traces.save(
      record.key,
      phone.trace.entries
        .splice(0)
        .map((entry) => ({ ...entry, answer: withoutOwnersData(progress.redact(entry.answer)) })),
    );
  const lastHook = async (): Promise<void> => void (record = await runLastHook(record, context));
  for (const step of [save, saveTrace, lastHook, save, () => stores.pruneLogs(), () => held.disposeAsync()]) {
    // What happened to the phone stands, whatever happens to its record.
    await Promise.try<void, []>(step).catch((error: unknown) => progress.warn(causeOf(error)));
  }
  job.finish(record);
}

async function awaitPhone(job: Job, knowledge: Knowledge, services: Services): Promise<void> {
  const { stores, phones, timings } = services;
  const { phone, order, signal } = job;
  // A phone that was left with a command file may be rebooting for it now.
  const rebooting = knowledge.now.expected !== undefined && phone.attachment?.state !== 'unauthorized';
  const answers = (): boolean =>
    usesBootloader(order) ? canBeRead(phone.attachment) : modeOf(phone.attachment) !== undefined;
  const there = await phones.changed.until(
    answers,
    signal,
    rebooting ? timings.reconnectMs : timings.attachMs,
  );
  // Only now is fastboot asked, so that the error can say where a phone is that adb does not list.
  if (!phone.attachment) await abortable(phones.watchBootloaders(), signal);
  // The job may have been made before adb had listed its phone.
  job.note(placeOf(stores, phone));
  await knowledge.recall();
  if (!there) throw phone.whyUnreachable();
  phone.isOnRecordAsOther = (seen) => stores.phoneRecords.isOtherThan(job.record.phone, seen);
}

async function runOrRollBack(kind: JobKind<Order>, phone: Phone, job: JobContext): Promise<Result> {
  try {
    const result = await kind.run(phone, job.order, job);
    if (!job.record.check) await runCheck(phone, result, job);
    return result;
  } catch (error) {
    const failure = await kind.rollBack(phone, job.signal.aborted ? job.signal.reason : error, job);
    // Also an order that failed before its first event is unfinished.
    if (phone.known.length > 0) await Promise.allSettled([job.learn()]);
    throw failure;
  }
}

/** Whatever went wrong, the words say where that leaves a wipe. */
function failureOf(error: unknown, { record: { order, data }, known }: JobContext): Problem {
  const problem = problemOf(error);
  const mayRemain = wipes(order) ? "The owner's data may remain on the phone." : '';
  const { halfDone } = kindOf(order);
  if (halfDone && data === 'unknown') return { ...problem, remedy: `${english(halfDone)} ${problem.remedy}` };
  const unfinished = standingOf(known).wipeIsSet
    ? 'A wipe was set on this phone, and was not seen to finish. If it still waits, it will run the next time recovery starts.'
    : "A step that may delete the owner's data has begun, but no wipe was seen to finish.";
  const words = {
    wiped: "The owner's data has been wiped.",
    kept: wipes(order) ? "The wipe was not done, and the owner's data remains on the phone." : '',
    unknown: `${unfinished} ${mayRemain}`,
  }[data ?? 'kept'].trim();
  return words ? { ...problem, remedy: `${words} ${problem.remedy}` } : problem;
}

function contextOf(services: Services, job: Job, knowledge: Knowledge): JobContext {
  const { stores, phones, servers, recipes, cache, turns, timings } = services;
  return {
    ...{ stores, phones, servers, recipes, cache, turns, timings },
    order: job.order,
    options: job.options,
    signal: job.signal,
    pause: job.pause,
    report: job.progress,
    get record() {
      return job.record;
    },
    get known() {
      return knowledge.now;
    },
    learn: (...events) => knowledge.learn(events),
    note: (facts) =>
      job.note({ ...facts, modelName: stores.modelNames.nameOf(facts.model ?? job.record.model) }),
    noteChecks: (checks) => job.noteChecks(checks),
    allowPause: (allowed) => job.allowPause(allowed),
  };
}
