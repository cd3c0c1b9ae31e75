import { wipes } from '../../order/order.ts';
import type { Installed } from '../../phone/session.ts';
import type { Effects, JobRecord } from '../record.ts';
import type { Expectation } from './expectation.ts';
import { type InJob, type Known, standingOf } from './known.ts';
import { unfinishedAfter } from './unfinished.ts';

/** Something that was done to a phone, or seen of it. */
export type KnownEvent =
  /** `isBooted`: the job finds the phone running a system that answers, so somebody may have used it. */
  | { readonly type: 'job-began'; readonly job: JobRecord; readonly isBooted: boolean }
  /** The job's record has changed. With an outcome, it has ended. */
  | { readonly type: 'job-changed'; readonly job: JobRecord }
  | { readonly type: 'dismissed' }
  | { readonly type: 'seen-booted'; readonly installed: Installed; readonly otherSystem: boolean }
  | { readonly type: 'seen-incomplete' }
  | { readonly type: 'seen-cache'; readonly hasWipe: boolean }
  | { readonly type: 'left-system'; readonly installed: Installed }
  | { readonly type: 'sent-back' }
  | { readonly type: 'staging' }
  /** A job is about to give the phone a command file, or begins to follow the run of one. */
  | { readonly type: 'committed'; readonly expected: Expectation; readonly channel?: string }
  | { readonly type: 'commands-wait' }
  /** The command file has never run, and will not run now. */
  | { readonly type: 'commands-removed' }
  | { readonly type: 'run-seen'; readonly expected: Expectation }
  | { readonly type: 'run-wiped' }
  | { readonly type: 'run-ended'; readonly left: Effects }
  /** The run cannot end well, but its command file may still wait. */
  | { readonly type: 'run-failed' }
  /** The command file is gone, and nothing shows how its run ended. */
  | { readonly type: 'run-missed' }
  /** A write that takes hold at once is about to begin. */
  | { readonly type: 'write-began'; readonly system: boolean; readonly data: boolean }
  /** The same for an image beside the root file system, such as a kernel. What is known of the build still holds. */
  | { readonly type: 'image-began' }
  /** Every write of the job has ended well. `isWhole`: they have replaced the root file system too. */
  | { readonly type: 'written'; readonly isWhole: boolean }
  | { readonly type: 'write-refused'; readonly before: Known }
  /** A job is about to delete or overwrite the data from an idle recovery. */
  | { readonly type: 'wipe-began' }
  | { readonly type: 'erase-began'; readonly takesSystem: boolean }
  /** With no `reason`, forced adb has been taken off. */
  | { readonly type: 'adb-forced'; readonly reason: Known['adbForced'] }
  | { readonly type: 'wiped' }
  | { readonly type: 'restore-began' }
  | { readonly type: 'restored' };

/** What is known of a phone after an event. No other code decides that. */
export function knownAfter(known: Known, event: KnownEvent): Known {
  const { expected } = known;
  switch (event.type) {
    case 'job-began':
      return afterBeginning(known, event.job, event.isBooted);
    case 'job-changed': {
      const { outcome, error } = event.job;
      const unfinished = unfinishedAfter(known.unfinished, event.job);
      return { ...known, unfinished, carriesOn: outcome === null || error !== undefined };
    }
    case 'dismissed':
      return { ...known, unfinished: undefined, carriesOn: false };
    case 'seen-booted':
      return afterBoot(known, event.installed, event.otherSystem);
    case 'seen-incomplete':
      return { ...known, system: 'unknown', needsFullImage: true };
    case 'seen-cache':
      return { ...known, wipeSeen: event.hasWipe || undefined };
    case 'left-system':
      return inJob(known, { leftSystem: event.installed });
    case 'sent-back':
      return inJob(known, { leftSystem: undefined, wipes: undefined });
    case 'staging':
      return inJob(known, { staged: true });
    case 'committed': {
      const running = withRun(known, event.expected);
      return inJob({ ...running, channel: event.channel ?? known.channel }, { watches: true });
    }
    case 'commands-wait':
      return { ...known, expected: expected && { ...expected, waits: true } };
    case 'commands-removed':
      return { ...withoutRun(known), wipeSeen: undefined, channel: expected?.fromChannel ?? known.channel };
    case 'run-seen':
      return withRun(known, event.expected);
    case 'run-wiped':
      return expected?.wipe ? { ...known, data: 'wiped', expected: { ...expected, wiped: true } } : known;
    case 'run-ended':
      return afterRun(known, event.left);
    case 'run-failed':
      return { ...known, expected: expected && { ...expected, outcome: undefined } };
    case 'run-missed': {
      const { system, data } = standingOf({ ...known, expected: expected && { ...expected, waits: false } });
      return { ...withoutRun(known), system, data };
    }
    case 'write-began':
      return afterWrite(known, event.system, event.data);
    case 'image-began':
      return inJob({ ...known, system: 'unknown' }, { leftSystem: undefined });
    case 'written':
      return { ...known, system: 'new', ...(event.isWhole && { needsFullImage: false }) };
    case 'write-refused':
      return event.before;
    case 'wipe-began':
      return inJob(
        { ...withoutMachineId(known), data: known.data === 'wiped' ? 'wiped' : 'unknown' },
        { wipes: true },
      );
    // With half of its data, a phone is not sent back to its system.
    case 'restore-began':
      return inJob({ ...withoutMachineId(known), data: 'unknown' }, { leftSystem: undefined });
    case 'restored':
      return { ...known, data: 'kept' };
    case 'erase-began':
      return {
        ...known,
        eraseBegun: true,
        ...(event.takesSystem && { system: 'unknown', needsFullImage: true }),
      };
    case 'adb-forced':
      return { ...known, adbForced: event.reason };
    case 'wiped':
      return { ...known, data: 'wiped', eraseBegun: undefined, adbForced: undefined };
  }
}

function inJob(known: Known, change: InJob): Known {
  return { ...known, inJob: { ...known.inJob, ...change } };
}

function afterBeginning(known: Known, job: JobRecord, isBooted: boolean): Known {
  const { system = 'old', carriesOn = false } = known;
  return {
    ...known,
    system: system === 'new' && !carriesOn ? 'old' : system,
    data: dataAtBeginning(known, wipes(job.order), isBooted),
    carriesOn: true,
    unfinished: unfinishedAfter(known.unfinished, job),
    inJob: {},
  };
}

/** An earlier wipe still counts only where the phone cannot have been used since. */
function dataAtBeginning(known: Known, isWipe: boolean, isBooted: boolean): Known['data'] {
  const { data = 'kept', carriesOn } = known;
  if (data === 'kept' || (data === 'wiped' && !carriesOn) || (isBooted && !isWipe)) return 'kept';
  return standingOf(known).system === 'unknown' && !isBooted ? data : 'unknown';
}

/** A half-written Ubuntu Touch may still start, and then its name for its channel cannot be believed. */
function afterBoot(known: Known, { channel, device }: Installed, otherSystem: boolean): Known {
  if (known.needsFullImage && !otherSystem) return known;
  return {
    ...known,
    ...(known.eraseBegun && { eraseBegun: undefined }),
    ...(known.system === 'unknown' && { system: 'old' }),
    ...(known.needsFullImage && { needsFullImage: false }),
    ...(channel !== undefined && { channel, device }),
  };
}

function withRun(known: Known, expected: Expectation): Known {
  const before = expected.wipe ? withoutMachineId(known) : known;
  return { ...before, expected: { ...expected, waits: undefined }, wipeSeen: undefined };
}

/** A wipe makes a new machine id, so the old one must not disprove the phone afterwards. */
function withoutMachineId(known: Known): Known {
  return {
    ...known,
    identities: known.identities?.map((identity) => ({ ...identity, machineId: undefined })),
  };
}

function withoutRun(known: Known): Known {
  return { ...known, expected: undefined, inJob: known.inJob && { ...known.inJob, watches: false } };
}

function afterRun(known: Known, { system, data }: Effects): Known {
  const { updates = false, full = false, wipe = false } = known.expected ?? {};
  const isComplete = system === (updates ? 'new' : 'old') && data === (wipe ? 'wiped' : 'kept');
  return {
    ...withoutRun(known),
    ...(system === 'new' && { system, needsFullImage: known.needsFullImage && !full }),
    ...(system === 'unknown' && { system, needsFullImage: true }),
    ...(data && data !== 'kept' && known.data !== 'wiped' && { data }),
    // Recovery has deleted the files, and starts the system by itself.
    ...(isComplete && known.inJob && { inJob: {} }),
  };
}

function afterWrite(known: Known, changesSystem: boolean, changesData: boolean): Known {
  // Nothing that was read of the old system holds, unless the new one's command file is already there.
  const forgotten = known.inJob?.watches
    ? {}
    : { identities: [], channel: undefined, device: undefined, expected: undefined, wipeSeen: undefined };
  const written: Known = {
    ...known,
    ...(changesSystem && { ...forgotten, system: 'unknown', needsFullImage: true }),
    ...(changesData && known.data !== 'wiped' && { data: 'unknown' }),
  };
  return changesSystem || changesData ? inJob(written, { leftSystem: undefined }) : written;
}
