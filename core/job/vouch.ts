import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import { rememberEvents } from '../home/remember.ts';
import { knownAfter, type KnownEvent } from '../ledger/known/known-after.ts';
import { standingOf } from '../ledger/known/known.ts';
import { lastJobsOf } from '../ledger/ledger.ts';
import type { JobRecord } from '../ledger/record.ts';
import { wipes } from '../order/order.ts';
import { msg, withTerminalText } from '../text/message.ts';
import { worded } from '../text/worded.ts';
import type { Stores } from '../home/stores.ts';

const STOP_MS = 15_000;
const POLL_MS = 100;

/**
 * Records that a person has looked at a phone whose end Slipway could not see, and found the order done.
 * A job that still waits for that end is stopped first. No hook runs: the station saw nothing new.
 */
export async function vouch(
  stores: Stores,
  phone: string,
  name: string,
  signal: AbortSignal,
): Promise<JobRecord> {
  const { own } = stores.ledger;
  const [job, another] = (await lastJobsOf(own.history, phone)).filter(({ awaited }) => awaited);
  if (!job) {
    throw new SlipwayError(
      'usage',
      msg('The last job of {phone} does not need to be confirmed.', { phone }),
      {
        remedy: withTerminalText(
          msg('History shows how it ended. If it failed, run it again.'),
          'Run `slipway history` to see how it ended. If it failed, run it again.',
        ),
      },
    );
  }
  if (another) {
    throw new SlipwayError(
      'duplicate-serial',
      msg('More than one phone with the serial {phone} waits to be confirmed. One is {serial}@{port}.', {
        phone,
        serial: job.serial,
        port: job.port ?? '',
      }),
    );
  }
  const ended = await stopWaiting(stores, job, signal);
  if (!ended.awaited) return ended;
  const known = stores.phoneRecords.byKey(ended.phone);
  const left = {
    system: ended.awaited === 'reset' ? 'old' : 'new',
    data: wipes(ended.order) ? 'wiped' : 'kept',
  } as const;
  const run: KnownEvent = { type: 'run-ended', left };
  const { system, data } = standingOf(knownAfter(known, run));
  const record: JobRecord = {
    ...ended,
    outcome: ended.awaited,
    awaited: undefined,
    error: undefined,
    build: ended.target ?? ended.buildBefore,
    system,
    data,
    vouched: { by: name, at: new Date().toJSON() },
    ...worded({
      note: msg('Slipway did not see the end. {name} looked at the phone, and confirmed it.', { name }),
    }),
  };
  await rememberEvents(stores, { key: record.phone, job: record }, [
    run,
    { type: 'job-changed', job: record },
  ]);
  stores.changes.record({ subject: 'job', name: record.serial, action: 'confirmed', by: name });
  return record;
}

async function stopWaiting(
  { ledger, requests }: Stores,
  job: JobRecord,
  signal: AbortSignal,
): Promise<JobRecord> {
  if (job.outcome !== null) return job;
  requests.leave(`job ${job.id}`, 'stop-waiting');
  try {
    for (let waitedMs = 0; waitedMs < STOP_MS; waitedMs += POLL_MS) {
      await sleep(POLL_MS, signal);
      const now = await ledger.history.get(job.id);
      if (now?.outcome && !(await ledger.history.isRunning(job.id))) return now;
      if (requests.peek(`job ${job.id}`) === 'refused') break;
    }
  } finally {
    requests.take(`job ${job.id}`);
  }
  throw new SlipwayError('busy', msg('Slipway is still following {serial}.', { serial: job.serial }), {
    remedy: remedyFor('busy', 'stillWatching'),
  });
}
