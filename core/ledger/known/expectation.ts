import * as z from 'zod';
import { FLAG_STATES, FLAGS } from '../../order/flags.ts';
import { OUTCOMES } from '../record.ts';

/** What a committed command file should lead to. It is stored, so that another run can take over. */
export const expectationSchema = z.object({
  /** The build that the phone should start. Absent where no image is applied, or none is known. */
  target: z.int().optional(),
  /** The channel that its images name. */
  channel: z.string().optional(),
  /** What the system said before, where it could be read. */
  from: z.int().optional(),
  fromChannel: z.string().optional(),
  machineId: z.string().optional(),
  /** Images are applied; otherwise only the data partition changes. */
  updates: z.boolean(),
  full: z.boolean(),
  wipe: z.boolean(),
  /** In the order in which they are applied, each with its unpacked size where that is known. */
  payloads: z.array(z.object({ name: z.string(), bytes: z.int() })).optional(),
  /** What becomes of each flag if the run finishes. */
  flags: z.partialRecord(z.enum(FLAGS), z.enum(FLAG_STATES)).optional(),
  /** Whether adb will answer once the phone has started. */
  adbAfter: z.enum(['on', 'off', 'unknown']),
  /** An earlier run's log may still be there, so a log alone does not show that this run began. */
  oldLogStays: z.boolean().optional(),
  /** The first start of another release takes much longer. */
  newRelease: z.boolean().optional(),
  /** The order that it is for. Only a job with the same one may take its end for a result. */
  goal: z.string().optional(),
  /** The order needs more reboots after this one. */
  more: z.boolean().optional(),
  bootme: z.boolean().optional(),
  /** The key of the job that committed it. */
  job: z.string().optional(),
  /** What that job ends as if the run finishes. Absent where the job has more to do after it. */
  outcome: z.enum(OUTCOMES).optional(),
  /** It was left for a later start of recovery, and has changed nothing yet. */
  waits: z.boolean().optional(),
  /** Its wipe was seen to finish, though the end of the run was not. */
  wiped: z.boolean().optional(),
});

export type Expectation = z.infer<typeof expectationSchema>;
