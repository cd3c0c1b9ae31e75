import { SlipwayError } from '../errors.ts';
import { enforce } from '../job/check.ts';
import type { JobContext } from '../job/context.ts';
import type { Expectation } from '../ledger/phone-records.ts';
import { goalOf } from '../order/order.ts';
import type { Phone } from '../phone/phone.ts';
import { isAtWork } from '../phone/session.ts';
import { hasLocalTarballs } from '../plan/local-tarballs.ts';
import { compareReleases } from '../plan/releases.ts';
import { isFull } from '../plan/space.ts';
import { checkPhone } from './checks.ts';
import { flagsAfterRun } from './halium.ts';
import type { Ready } from './prepare.ts';

/**
 * Gives the phone its command file. Recovery acts on that file alone, so the phone is safe to unplug until
 * now. What it should lead to is stored first, for whichever run finds the phone applying.
 */
export async function commit(
  phone: Phone,
  ready: Ready,
  payloads: Expectation['payloads'],
  job: JobContext,
): Promise<Expectation> {
  const { stores, signal } = job;
  await job.pause.over(signal);
  // A download or a pause can be long, so the phone is looked at once more.
  const now = await phone.read(signal);
  if (now.connection !== ready.reading.connection || isAtWork(now.upgrader))
    throw new SlipwayError(
      'disconnected',
      `${phone.serial} restarted or went away after its files were checked.`,
    );
  enforce(...checkPhone(stores, now, job.order, ready.trust));

  const expected = { ...expectationOf(ready, payloads, job), oldLogStays: now.upgrader.log !== '' };
  const { system, data, channel } = job.record;
  job.allowPause(false);
  job.noteState({ committed: { expected, before: { system, data } } });
  job.note({
    system: expected.updates ? 'unknown' : system,
    data: expected.wipe ? 'unknown' : data,
    awaited: expected.more ? undefined : expected.updates ? 'updated' : 'reset',
  });
  if (expected.wipe) phone.expectWipe();
  stores.phoneRecords.update(phone, { expected, ...(expected.updates && channel !== null && { channel }) });
  await stores.ledger.history.save(job.record);
  const { oldLogStays } = await now.stagingDir.commit(signal);
  if (oldLogStays === expected.oldLogStays) return expected;
  const settled = { ...expected, oldLogStays };
  job.noteState({ committed: { expected: settled, before: { system, data } } });
  stores.phoneRecords.update(phone, { expected: settled });
  return settled;
}

/** The same for two jobs only where the run of one does all that the other was asked for. */
export function goalOfRun({ order, options, record }: JobContext): string | undefined {
  // Neither a password nor a local file's contents is stored, so they cannot be compared.
  if (order.password || (order.kind === 'update' && hasLocalTarballs(order))) return undefined;
  const applied = order.kind === 'update' ? { ...order, noApply: undefined } : order;
  return JSON.stringify([goalOf(applied), record.server, options.batch]);
}

function expectationOf(
  { reading, pass, changes, channel, more }: Ready,
  payloads: Expectation['payloads'],
  job: JobContext,
): Expectation {
  const { installed, sdk } = reading;
  const flags = flagsAfterRun(changes, sdk, channel ?? installed.channel);
  // Developer mode is on where the system was read.
  const kept = installed.build === undefined ? 'unknown' : 'on';
  const mayAnswer = pass && flags.developer_mode && flags.developer_mode !== 'lost';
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
    adbAfter: changes.wipe || job.state.startsWithoutAdb ? (mayAnswer ? 'unknown' : 'off') : kept,
    newRelease: compareReleases(channel, installed.channel) !== 0,
    goal: goalOfRun(job),
    more,
    bootme: pass?.images.at(-1)?.bootme,
  };
}
