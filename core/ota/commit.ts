import { SlipwayError } from '../errors.ts';
import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import { goalOf } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import { compareReleases } from '../plan/releases.ts';
import { isFull } from '../plan/space.ts';
import { msg } from '../text/message.ts';
import { checkPhone } from './checks.ts';
import { flagsAfterRun } from './halium.ts';
import type { Ready } from './ready.ts';
import type { Staged } from './stage.ts';

/**
 * Gives the phone its command file. Recovery acts on that file alone, so the phone is safe to unplug until
 * now. What it should lead to is stored first, for whichever run finds the phone applying.
 */
export async function commit(
  phone: Phone,
  ready: Ready,
  staged: Staged,
  job: JobContext,
): Promise<Expectation> {
  const { stores, signal } = job;
  await job.pause.over(signal);
  job.allowPause(false);
  await staged.requireDigests();
  // A download or a pause can be long, so the phone is looked at once more.
  const [now] = await Promise.all([phone.read(signal), staged.requireSizes()]);
  if (now.connection !== ready.reading.connection || isAtWork(now.upgrader))
    throw new SlipwayError(
      'disconnected',
      msg('{serial} restarted or went away after its files were checked.', { serial: phone.serial }),
    );
  enforce(...checkPhone(stores, now, ready.work.order, ready.trust));

  const expected = { ...expectationOf(ready, staged.payloads, job), oldLogStays: now.upgrader.log !== '' };
  const channel = (expected.updates && job.record.channel) || undefined;
  if (expected.wipe) noteUnreadWipe(phone, job);
  await job.learn({ type: 'committed', expected, channel });
  const { oldLogStays } = await now.stagingDir.commit(signal);
  if (oldLogStays !== expected.oldLogStays)
    await job.learn({ type: 'committed', expected: { ...expected, oldLogStays } });
  return { ...expected, oldLogStays };
}

/** Nothing reads back what a command file's wipe does. It takes nothing from a wipe that was read back before it. */
export function noteUnreadWipe(phone: Phone, job: JobContext): void {
  phone.expectWipe();
  job.note({ wipe: job.record.wipe ?? { method: 'delete', verified: false } });
}

/** Neither a password nor a local file's contents is stored, so two orders with one cannot be compared. */
const NOT_STORED = ['password', 'deviceTarball', 'customTarball'];

/** The same for two jobs only where the run of one does all that the other was asked for. */
export function goalOfRun({ order, options, record }: JobContext): string | undefined {
  if (Object.entries(order).some(([name, value]) => value && NOT_STORED.includes(name))) return undefined;
  const applied = 'noApply' in order ? { ...order, noApply: undefined } : order;
  return JSON.stringify([goalOf(applied), record.server, options.batch]);
}

function expectationOf(
  { work, reading, pass, changes, channel, more }: Ready,
  payloads: Expectation['payloads'],
  job: JobContext,
): Expectation {
  const { installed, sdk } = reading;
  const flags = flagsAfterRun(changes, sdk, channel ?? installed.channel);
  // Developer mode is on where the system was read.
  const kept = installed.build === undefined ? 'unknown' : 'on';
  const mayAnswer = pass && flags.developer_mode && flags.developer_mode !== 'lost';
  const byCommands = changes.wipe || work.startsWithoutAdb ? (mayAnswer ? 'unknown' : 'off') : kept;
  return {
    target: pass?.images.at(-1)?.version,
    channel,
    from: installed.build,
    fromChannel: installed.channel,
    machineId: installed.machineId,
    updates: pass !== undefined,
    full: isFull(pass?.images ?? []),
    wipe: changes.wipe ?? false,
    payloads,
    flags,
    adbAfter: (more ? undefined : work.adbAfter) ?? byCommands,
    newRelease: compareReleases(channel, installed.channel) !== 0,
    goal: goalOfRun(job),
    job: job.record.key,
    outcome: more || work.hasLaterSteps ? undefined : (work.outcome ?? (pass ? 'updated' : 'reset')),
    more,
    bootme: pass?.images.at(-1)?.bootme,
  };
}
