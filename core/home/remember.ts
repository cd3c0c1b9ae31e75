import { knownAfter, type KnownEvent } from '../ledger/known/known-after.ts';
import type { Known } from '../ledger/known/known.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { Phone } from '../phone/phone.ts';
import type { Stores } from './stores.ts';

export interface Remembered {
  /** The key of the phone's record. */
  readonly key: string;
  readonly known: Known;
  /** Where it is at hand, what tells it from other phones is stored too. */
  readonly phone?: Phone;
  /** One of this station's jobs that has changed with it. */
  readonly job?: JobRecord;
  readonly log?: string;
  /** Both are on the disk before `remember` resolves, so that no power cut undoes them. */
  readonly isDurable?: boolean;
}

/** Writes a phone's record and its job's in one transaction. A shared ledger gets the phone's with the job's. */
export async function remember(
  { database, phoneRecords, ledger }: Stores,
  { key, known, phone, job, log, isDurable }: Remembered,
): Promise<void> {
  let saving: Promise<void> | undefined;
  const write = (): void => {
    phoneRecords.set(key, known, phone);
    // The station's own file is written before `save` first waits.
    saving = job && ledger.history.save(job, log);
  };
  try {
    if (isDurable) database.durably(write);
    else database.transaction(write);
  } finally {
    await saving;
  }
}

/** For a phone that no job holds. `job` is an ended job of this station that the events have amended. */
export async function rememberEvents(
  stores: Stores,
  { key, phone, job }: Omit<Remembered, 'known'>,
  events: readonly KnownEvent[],
): Promise<void> {
  const known = events.reduce(knownAfter, stores.phoneRecords.byKey(key));
  await remember(stores, { key, known, phone, job, isDurable: true });
  if (!job) void stores.ledger.floor?.share(key);
}

/** Gives up a phone's unfinished orders. A waiting wipe and an incomplete system stay known. */
export async function dismiss(stores: Stores, key: string): Promise<void> {
  // Another station may have worked on the phone since, and this write would replace what it found.
  await stores.ledger.floor?.recall(key);
  const { unfinished } = stores.phoneRecords.viewByKey(key);
  if (unfinished?.outcome) await rememberEvents(stores, { key }, [{ type: 'dismissed' }]);
}
