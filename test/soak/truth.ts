import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { wipes } from '../../core/order/order.ts';
import { CACHE_ID_FILE, COMMAND_FILE } from '../../core/phone/session.ts';

// Holds what a station says against the simulated phone's own state.

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

export const changesSystem = (line) => /^(format system|update )/.test(line);
export const wipesData = (line) => line === 'format data';

/** The lines that recovery is running, or will run when it next starts. */
export function linesToCome(phone) {
  const waiting = phone.storage.inbox.get(COMMAND_FILE)?.toString().split('\n') ?? [];
  if (phone.runsTask) return [...(phone.task.type === 'unpack' ? [] : ['format data']), ...waiting];
  return [...(phone.upgrading ? phone.runs.at(-1) : []), ...waiting];
}

export function stateOf(phone) {
  const { build, channel, systemIsWhole, hasOwnerData, storage, bootloader } = phone;
  const firmware = [...bootloader.images.keys()].filter((name) => !['cache', 'userdata'].includes(name));
  const system = JSON.stringify([build, channel, systemIsWhole, storage.system.bytes, firmware]);
  return { system, hasOwnerData, toCome: linesToCome(phone) };
}

/** The last payload only names the build. A phone that cannot be read back may pass once that has begun. */
export function hasAllButLastPayload(phone) {
  const last = phone.runs.at(-1)?.findLast(changesSystem)?.split(' ')[1];
  return last !== undefined && [...phone.missingPayloads].every((name) => name === last);
}

/** `before` is the phone's state when the job began, and `requests` is what the job sent to it. */
export function checkRecord(record, { phone, requests }, before) {
  const { outcome, build, confirmed, system, data, error, order } = record;
  const now = stateOf(phone);
  assert.notEqual(error?.code, 'internal', error?.message);

  if (system === 'new' && confirmed)
    assert.ok(phone.systemIsWhole, 'the system is called new, and is not whole');
  if (system === 'new')
    assert.ok(hasAllButLastPayload(phone), 'the system is called new, and lacks payloads');
  // A job that never reached the phone cannot know what an earlier one left running.
  const ownsChanges = requests.includes('commit') || !before.toCome.some(changesSystem);
  if (system === 'old' && ownsChanges && outcome !== 'staged') {
    assert.equal(now.system, before.system, 'the system is called old, and has changed');
    assert.ok(!now.toCome.some(changesSystem), 'the system is called old, and is about to change');
  }

  if (data === 'wiped') assert.ok(!now.hasOwnerData, 'the data is called wiped, and is there');
  if (data === 'kept') {
    assert.equal(
      now.hasOwnerData,
      before.hasOwnerData || outcome === 'restored',
      'the data is called kept, and is gone',
    );
    assert.ok(!now.toCome.some(wipesData), 'the data is called kept, and a wipe is still to come');
  }

  if (record.wipe?.verified)
    assert.ok(!now.hasOwnerData, 'the wipe is called verified, and the data is there');
  if (record.wipe?.verified && record.wipe.method === 'overwrite')
    assert.ok(
      !phone.storage.device.holdsOwnerData,
      'the erase is called verified, and the device holds data',
    );

  if (error) return;
  if (record.wipe?.verified) assert.deepEqual(phone.data.leftovers, [], 'a verified wipe has left files');
  for (const [flag, state] of Object.entries(record.flags ?? {}))
    assert.ok(state !== 'set' || phone.flags.includes(flag), `${flag} is called set, and is not`);
  if (wipes(order)) assert.equal(data, 'wiped', 'a wipe passed with no word that the data is wiped');
  if (outcome === 'updated' || outcome === 'installed') assert.equal(system, 'new');
  if (outcome === 'up-to-date') assert.ok(phone.systemIsWhole, 'a broken system is called up to date');
  if (outcome === 'staged') assert.ok(requests.includes('commit'), 'nothing was staged');
  if (confirmed && !['reset', 'backed-up', 'restored'].includes(outcome))
    assert.equal(phone.build, build, 'another build is called confirmed');
}

/** A command file that waits must name only files that are there exactly as the server has them. */
export function checkCommandFile({ storage: { inbox } }, served) {
  for (const name of inbox
    .get(COMMAND_FILE)
    ?.toString()
    .match(/\S+\.tar\.xz\S*/g) ?? [])
    assert.ok(inbox.has(name) && served.has(sha256(inbox.get(name))), `the command file names a bad ${name}`);
}

export function checkUntouched({ reboots, runs, storage, bootloader, hasOwnerData }) {
  const written = [
    ...bootloader.writes,
    ...storage.inbox.keys(),
    ...(storage.cache.has(CACHE_ID_FILE) ? [CACHE_ID_FILE] : []),
  ];
  assert.deepEqual(
    { reboots, runs, written, hasOwnerData },
    { reboots: [], runs: [], written: [], hasOwnerData: true },
    'another phone was touched',
  );
}

export function checkMended(phone, { order, build }, record) {
  assert.equal(record.error, undefined, `the rerun failed: ${record.error?.message}`);
  assert.equal(phone.hasOwnerData, !wipes(order), 'the data is not as the order asks');
  assert.ok(phone.systemIsWhole, 'the system is not whole');
  const isLeftInRecovery = /still in recovery/.test(record.note ?? '');
  assert.equal(phone.power, order.powerOff ? 'off' : isLeftInRecovery ? 'recovery' : 'booted');
  if (wipes(order)) assert.deepEqual(phone.data.leftovers, [], 'the wipe has left files');
  if (order.erase) assert.ok(!phone.storage.device.holdsOwnerData, 'the device still holds the data');
  const wanted = order.channel ? [order.channel, record.build] : ['stable', build];
  assert.deepEqual([phone.channel, phone.build], wanted);
}
