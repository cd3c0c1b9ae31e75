import { SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { withReconnect } from '../job/reconnect.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { Result } from '../ledger/record.ts';
import type { Phone } from '../phone/phone.ts';
import { msg } from '../text/message.ts';
import { type Applied, rebootAndConfirm } from './apply.ts';
import { commit } from './commit.ts';
import { awaitIdle } from './earlier-run.ts';
import { enterRecovery } from './enter-recovery.ts';
import { checkReady, type Ready, type RecoveryWork } from './ready.ts';
import { stage, StagedFileChanged } from './stage.ts';

/** A pass is one reboot into recovery. A path through a small cache takes one for each image. */
const MAX_PASSES = 500;
/** A phone may come back in its system after it was sent to recovery. */
const MAX_RESTARTS = 3;
const MAX_RESTAGINGS = 2;

/** The work is done, or there was none. */
export interface Finished {
  readonly result: Result;
}

/** Does all of the work: each pass is staged, committed, and followed to its end. */
export async function applyWork(phone: Phone, work: RecoveryWork, job: JobContext): Promise<Result> {
  const { result } = await runPasses<never>(phone, work, job, (ready) => applyPass(phone, ready, job));
  return result;
}

/** Gives the phone the files and the commands of its next pass, and does not restart it. */
export function commitWork(
  phone: Phone,
  work: RecoveryWork,
  job: JobContext,
): Promise<Finished | { readonly expected: Expectation }> {
  return runPasses(phone, work, job, async (ready) => ({
    expected: await commit(phone, ready, await stage(phone, ready, job), job),
  }));
}

/** Does every pass but the last. That one is only staged and checked, so the phone is still safe to unplug. */
export function stageWork(
  phone: Phone,
  work: RecoveryWork,
  job: JobContext,
): Promise<Finished | { readonly ready: Ready }> {
  return runPasses<{ ready: Ready }>(phone, work, job, async (ready) => {
    if (ready.more) return applyPass(phone, ready, job);
    await stage(phone, ready, job);
    return { ready };
  });
}

async function applyPass(phone: Phone, ready: Ready, job: JobContext): Promise<{ applied: Applied }> {
  const staged = await stage(phone, ready, job);
  const expected = await commit(phone, ready, staged, job);
  return { applied: await rebootAndConfirm(phone, ready.reading, expected, job) };
}

/** Gives each pass to `runPass`, until that returns something other than a finished run, or no pass is left. */
async function runPasses<T extends object>(
  phone: Phone,
  work: RecoveryWork,
  job: JobContext,
  runPass: (ready: Ready) => Promise<{ applied: Applied } | T>,
): Promise<Finished | T> {
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const end = await fromTheTop(phone, work, job, async () => {
      const next = await nextPass(phone, work, job);
      return 'ready' in next ? runPass(next.ready) : next;
    });
    if (!hasApplied(end)) return end;
    if (!work.planner?.continuesAfter(end.applied)) return { result: end.applied.result };
  }
  throw new SlipwayError('bad-index', msg('The path to this build does not end.'));
}

function hasApplied(end: object): end is { applied: Applied } {
  return 'applied' in end;
}

/** Each step of a pass finds finished work and keeps it, so whatever may go better next time starts it again. */
async function fromTheTop<T>(
  phone: Phone,
  { planner }: RecoveryWork,
  job: JobContext,
  pass: () => Promise<T>,
): Promise<T> {
  for (let restagings = 0; ; restagings++) {
    try {
      return await withReconnect(phone, job, () => (planner ? planner.server.retrying(pass) : pass()));
    } catch (error) {
      if (!(error instanceof StagedFileChanged) || restagings === MAX_RESTAGINGS) throw error;
      job.report.warn(msg('{cause} Slipway copies it again.', { cause: error.messageMsg }));
    }
  }
}

/** Reads the phone, plans its next pass and checks it, in the mode that the files can be staged from. */
async function nextPass(
  phone: Phone,
  work: RecoveryWork,
  job: JobContext,
): Promise<{ ready: Ready } | { applied: Applied } | Finished> {
  const { planner, changes } = work;
  for (let restarts = 0; restarts < MAX_RESTARTS; restarts++) {
    const found = await awaitIdle(phone, job);
    if ('applied' in found) return found;
    const { reading } = found;
    const offer = await planner?.plan(phone, reading);
    const hasImages = offer !== undefined && offer.path.plan.target !== null;
    if (planner && offer && !hasImages && !changes.wipe) return { result: planner.upToDate(reading, offer) };
    const ready = await checkReady(phone, reading, { work, offer: hasImages ? offer : undefined }, job);
    if (!ready.needsRecovery) return { ready };
    await enterRecovery(phone, reading, job);
  }
  throw new SlipwayError('wrong-recovery', msg('The phone does not stay in recovery mode.'));
}
