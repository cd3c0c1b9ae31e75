import { hostname } from 'node:os';
import { abortable, never, sleep } from '../async/wait.ts';
import { hasCode, messageOf, problemOf, SlipwayError } from '../errors.ts';
import { modeOf } from '../phone/phone.ts';
import { reachable, unreachable } from '../phone/presence.ts';
import { awaitReturn } from '../ota/moves.ts';
import { type HookEvent, runHook } from './hooks.ts';
import { Job } from './job.ts';
import { type Order, withoutPassword } from '../order/order.ts';
import type { JobRecord, Result } from '../ledger/record.ts';
import { reset } from '../ota/reset.ts';
import { type Pin, Update } from '../ota/update.ts';
import { Visit } from '../ota/visit.ts';
import type { Workshop } from './context.ts';

export interface JobOptions {
  readonly batch?: string;
  readonly pin?: Pin;
}

const MAX_STALLS = 2;
const MAX_REPLUGS = 20;

export function createJob(shop: Workshop, serial: string, order: Order, { batch }: JobOptions): Job {
  const { stores } = shop;
  return new Job(order, {
    id: 0,
    serial,
    order: withoutPassword(order),
    ...placeOf(shop, serial),
    station: stores.settings.value('station_name') || hostname(),
    operator: stores.settings.value('operator') || null,
    batch: batch ?? null,
    startedAt: new Date().toJSON(),
    ...{ model: null, channel: null, server: null, buildBefore: null, target: null, files: [] },
    ...{
      endedAt: null,
      seconds: null,
      stageSeconds: {},
      warnings: [],
      outcome: null,
      build: null,
      confirmed: false,
    },
  });
}

function placeOf({ stores, phones }: Workshop, serial: string): Pick<JobRecord, 'port' | 'slot'> {
  const port = phones.find(serial)?.port;
  return { port: port ?? null, slot: (port && stores.slots.get(port)) ?? null };
}

/** Takes a job from its entry in the history to its result. It never throws. */
export async function runJob(shop: Workshop, job: Job, { pin }: JobOptions): Promise<void> {
  const { history, locks, hooks } = shop.stores;
  const hook = async (event: HookEvent, record: JobRecord, signal: AbortSignal): Promise<void> => {
    const found = hooks.get(event);
    if (found) await runHook(event, found, record, signal);
  };
  const held = new DisposableStack();
  let result: Result;
  try {
    const { id, running } = history.begin(job.record);
    held.use(running);
    job.note({ id });
    const lock = held.use(locks.tryLock(`phone ${job.serial}`));
    if (!lock) throw new SlipwayError('busy', `Another job is working on ${job.serial}.`);
    await awaitPhone(shop, job);
    await hook('before', job.record, job.signal);
    result = await attend(new Visit(shop, job), pin);
  } catch (error) {
    result = { outcome: 'failed', build: null, confirmed: false, error: problemOf(error) };
  }

  const record = job.concluded(result);
  const save = (): void => history.save({ ...record, warnings: job.record.warnings }, job.tracker.wholeLog);
  const afterwards = [save, () => hook(result.error ? 'failure' : 'success', record, never()), save];
  for (const step of afterwards) {
    // What happened to the phone stands, whatever happens to its paperwork.
    await Promise.try(step).catch((error: unknown) => job.tracker.warn(messageOf(error)));
  }
  held.dispose();
  job.finish(record);
}

async function awaitPhone(shop: Workshop, job: Job): Promise<void> {
  const { phones, stores, timings } = shop;
  const { serial, signal, tracker } = job;
  tracker.enter('checking');
  await abortable(phones.start(), signal);
  // A phone that was left with a command file may be rebooting for it now.
  const rebooting =
    stores.memory.get(serial)?.expected !== undefined && phones.find(serial)?.state !== 'unauthorized';
  const there = await reachable(phones, serial, signal, rebooting ? timings.reconnectMs : timings.attachMs);
  // The job may have been made before adb had listed its phone.
  if (phones.find(serial)) job.note(placeOf(shop, serial));
  if (!there) throw unreachable(serial, phones.find(serial));
}

/** Runs the order, and runs it again from the top whenever the link broke: finished work is found and kept. */
async function attend(visit: Visit, pin: Pin | undefined): Promise<Result> {
  const { job, work } = visit;
  const { order, serial } = job;
  const task = order.kind === 'update' ? new Update(visit, order, pin) : { run: () => reset(visit, order) };
  let [stalls, replugs] = [0, 0];
  try {
    for (;;) {
      const before = work.phones.find(serial)?.connection;
      try {
        return await task.run();
      } catch (error) {
        const adbIsOff = visit.applied && !visit.applied.identity;
        if (!hasCode(error, 'disconnected', 'unauthorized') || adbIsOff) throw error;
        // adb reports a phone's going a moment after its sockets close.
        await sleep(work.timings.pollMs, work.signal);
        const now = work.phones.find(serial);
        const stalled = modeOf(now) !== undefined && now?.connection === before;
        if (stalled ? ++stalls > MAX_STALLS : ++replugs > MAX_REPLUGS) throw error;
        job.tracker.enter('checking');
        await awaitReturn(work);
      }
    }
  } catch (error) {
    throw await visit.retreat(job.signal.aborted ? job.signal.reason : error);
  }
}
