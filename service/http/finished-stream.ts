import { FIRST_SHARED_ID } from '../../core/ledger/floor.ts';
import type { History, Ledger } from '../../core/ledger/ledger.ts';
import { msg, withTerminalText } from '../../core/text/message.ts';
import { Refusal } from './refusal.ts';
import { type Call, toJson } from './route.ts';

/** How soon a job of another process shows. A comment is sent as often, which keeps the connection open. */
const LOOK_AGAIN_MS = 1000;

/** The event after which a stream begins. An id that this history never gave could hide jobs, so it is refused. */
export async function startOf({ history, floor }: Ledger, after: number | undefined): Promise<number> {
  if (after === 0) return 0;
  const last = await history.lastFinished();
  // An id from before the station had a ledger is lower than all of the ledger's, so nothing is skipped.
  if (after === undefined || after <= last || (floor && after < FIRST_SHARED_ID)) return after ?? last;
  throw new Refusal(
    409,
    msg('This history has no event {after}. It is another history, or was restored from a backup.', {
      after,
    }),
    withTerminalText(
      msg('Begin again from the first event.'),
      'Begin again with after=0, and pass over the jobs whose `key` you have.',
    ),
  );
}

/** Server-sent events. They are read from the history only as fast as the client reads, so none is dropped. */
export async function* finishedEvents(
  history: History,
  start: number,
  { stationHost, local, signal }: Call,
): AsyncGenerator<string> {
  // With no data it is no event, but a client keeps its id, and resumes from there.
  yield `id: ${start}\n\n`;
  for (let after = start; !signal.aborted && stationHost.station.stores.ledger.history === history;) {
    const { revision } = stationHost;
    // While a shared ledger is down, the stream waits.
    const [page] = await Promise.allSettled([history.finished(after)]);
    const jobs = page.status === 'fulfilled' ? page.value : [];
    for (const { event, record } of jobs) {
      yield `id: ${event}\nevent: job\ndata: ${toJson(record, local)}\n\n`;
      after = event;
    }
    if (jobs.length > 0) continue;
    const [woken] = await Promise.allSettled([
      stationHost.changed.until(() => stationHost.revision !== revision, signal, LOOK_AGAIN_MS),
    ]);
    if (woken.status === 'fulfilled' && !woken.value) yield ':\n\n';
  }
}
