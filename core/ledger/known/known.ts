import * as z from 'zod';
import { identitySchema } from '../../phone/identity.ts';
import type { Installed } from '../../phone/session.ts';
import type { JobRecord } from '../record.ts';
import { expectationSchema } from './expectation.ts';

const namesOrder = z.object({ key: z.string(), order: z.object({ kind: z.string() }) });
const jobSchema = z.custom<JobRecord>((job) => namesOrder.safeParse(job).success);

export const phoneRecordSchema = z.object({
  /** Whom this record is about, since a serial may turn out to be shared. */
  identities: z.array(identitySchema).readonly().optional(),
  channel: z.string().optional(),
  device: z.string().optional(),
  /** These two leave out a command file that waits or runs. `standingOf` adds it. */
  system: z.enum(['old', 'new', 'unknown']).optional(),
  data: z.enum(['kept', 'wiped', 'unknown']).optional(),
  /** The system may be half written, and only a full image is sure to mend it. */
  needsFullImage: z.boolean().optional(),
  /** An erase was not seen to end, so the data partition may have no file system. */
  eraseBegun: z.boolean().optional(),
  /** Slipway has forced adb on: because an order asked for that, or only for the system's first start. */
  adbForced: z.enum(['ordered', 'for-first-start']).optional(),
  /** A command file was committed, and nobody has seen what came of it. */
  expected: expectationSchema.optional(),
  /** At the last look, a command file with a wipe waited in the cache, whoever put it there. */
  wipeSeen: z.boolean().optional(),
  /** The last job has not ended well, so the next one starts from what that one left. */
  carriesOn: z.boolean().optional(),
  /** The jobs whose orders are not done yet, oldest first. */
  unfinished: z.array(jobSchema).readonly().optional(),
  /** Of two stations' records of a phone, the newer one holds. */
  changedAt: z.iso.datetime().optional(),
});

/** What is stored of a phone. It outlasts every job and process. */
export type PhoneRecord = z.infer<typeof phoneRecordSchema>;

/** What the running job has done that its roll-back must take back. It is not stored. */
export interface InJob {
  /** What the system said before the job took the phone out of it. Only such a phone is sent back there. */
  readonly leftSystem?: Installed;
  /** The job has begun to write into the staging folder. */
  readonly staged?: boolean;
  /** The job has begun to wipe the phone from its recovery. Once started, the phone would have no adb. */
  readonly wipes?: boolean;
  /** The job has committed `expected`, or follows its run. */
  readonly watches?: boolean;
}

/** All that is known of a phone. Only `knownAfter` changes it. */
export type Known = Readonly<PhoneRecord> & { readonly inJob?: InJob };

/** How a phone stands, as results and screens give it. */
export interface Standing {
  readonly system: 'old' | 'new' | 'unknown';
  readonly data: 'kept' | 'wiped' | 'unknown';
  /** A wipe runs now, or will run the next time recovery starts. */
  readonly wipeIsSet: boolean;
  /** An erase runs now, or was interrupted. The phone cannot start until one has finished. */
  readonly eraseBegun?: true;
  /** adb was forced on only for a first start, and has not been taken off again. */
  readonly adbLeftOn?: true;
}

/** The `known` of a device record. */
export interface KnownView extends Standing {
  /** The record of a job whose order is not done yet. It may still be running. */
  readonly unfinished: JobRecord | null;
}

export function standingOf(known: Known): Standing {
  const { system = 'old', data = 'kept', needsFullImage, expected, wipeSeen = false } = known;
  const mayBeWritten = expected?.updates && !expected.waits;
  const wipeIsExpected = expected !== undefined && expected.wipe && !expected.wiped;
  return {
    system: needsFullImage || mayBeWritten ? 'unknown' : system,
    // An install formats the partition before its wipe, and that data is gone either way.
    data: wipeSeen || (wipeIsExpected && data !== 'wiped') ? 'unknown' : data,
    wipeIsSet: wipeSeen || wipeIsExpected,
    ...(known.eraseBegun && { eraseBegun: true }),
    ...(known.adbForced === 'for-first-start' && { adbLeftOn: true }),
  };
}
