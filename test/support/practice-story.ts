import { afterAll, afterEach, beforeAll } from 'vitest';
import { QUICK, quickStation } from './quick-station.ts';

export const UPDATE = { kind: 'update', channel: 'stable' };
export const FULL = { ...UPDATE, build: 0 };
export const WIPE = { ...FULL, wipe: true };
export const RESET = { kind: 'factory-reset' };

/** One practice station for a file's tests. Each test finds it with no phones, no hooks and the usual waits. */
export function practiceStory() {
  const story = {
    station: undefined,
    timings: { ...QUICK },
    add(traits = {}, details = {}) {
      const { phones } = story.station;
      return phones.handset(phones.add(traits, details));
    },
    start: (phone, order, options?) => story.station.start(`${phone.serial}@${phone.port}`, order, options),
    run: (phone, order, options?) => story.start(phone, order, options).ended,
    /** For a phone that will not come back. */
    giveUpSoon() {
      Object.assign(story.timings, { attachMs: 20, reconnectMs: 50, promptMs: 100, recoveryMs: 200 });
      for (const key of ['boot_timeout', 'recovery_timeout']) story.station.stores.settings.set(key, '1');
    },
    bePatient() {
      Object.assign(story.timings, QUICK);
      for (const key of ['boot_timeout', 'recovery_timeout']) story.station.stores.settings.delete(key);
    },
  };
  beforeAll(async () => void (story.station = await quickStation(story.timings)));
  afterEach(() => {
    const { phones, stores } = story.station;
    for (const { id } of phones.handsets) phones.remove(id);
    for (const event of ['success', 'apply']) stores.hooks.delete(event);
    story.bePatient();
  });
  afterAll(() => story.station[Symbol.asyncDispose]());
  return story;
}

/** Resolves when the job enters a stage. */
export const reaching = (job, wanted) =>
  new Promise<void>((resolve) => job.progress.progressed.on(({ stage }) => stage === wanted && resolve()));

export const asking = (job) => new Promise((resolve) => job.progress.asked.on(resolve));

/** Keeps a wiped phone in recovery until its job has seen the end of the log. */
export function holdEnd(phone, job) {
  phone.onUpgraded = () =>
    job.changed.until(() => job.progress.wholeLog.includes('Done upgrading'), job.signal);
  return job;
}

export const isUntouched = ({ reboots, runs, storage, hasOwnerData }) =>
  reboots.length + runs.length + storage.inbox.bytes === 0 && hasOwnerData;

/** Does what a person is asked to where recovery has no adb: restarts the phone from recovery's menu. */
export async function leaveMenu(story, phone, job) {
  Object.assign(story.timings, { unseenMs: 200, promptMs: 100 });
  await job.changed.until(
    () => job.progress.attention?.instruction.includes('Reboot system now'),
    job.signal,
  );
  await phone.restart('booted');
}
