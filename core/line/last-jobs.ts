import type { Stores } from '../home/stores.ts';
import { type Batch, lastJob } from '../ledger/ledger.ts';
import type { JobRecord } from '../ledger/record.ts';
import type { Phone } from '../phone/phone.ts';
import { MODES } from '../phone/session.ts';
import type { LastJob } from './decide.ts';

/** Finds each phone's last job in a batch. In an outage it goes by what the station did, and by what it last heard. */
export class LastJobs {
  readonly #stores: Stores;
  /** Other stations' jobs, by phone. */
  readonly #heard = new Map<string, JobRecord>();

  constructor(stores: Stores) {
    this.#stores = stores;
  }

  async of(phone: Phone, { id, armedAt }: Batch): Promise<LastJob | undefined> {
    const { phoneRecords, requests } = this.#stores;
    const record = await this.#find(id, phoneRecords.keyOf(phone));
    return (
      record && {
        record,
        retry: requests.peek(`job ${record.id}`) === 'retry',
        beforeArming: record.startedAt < armedAt,
        // A bootloader shows no id, and neither does a phone that cannot be read.
        unproven: MODES.some((mode) => mode === phone.known.at(-1)?.mode) && phoneRecords.isUnproven(phone),
      }
    );
  }

  /** This station runs the phone now, so its own job is the last. */
  forget(phone: Phone): void {
    this.#heard.delete(this.#stores.phoneRecords.keyOf(phone));
  }

  async #find(batch: string, phone: string): Promise<JobRecord | undefined> {
    const { ledger, stationName } = this.#stores;
    try {
      const record = await lastJob(ledger.history, { batch, phone });
      if (record && record.station !== stationName) this.#heard.set(phone, record);
      return record;
    } catch {
      return this.#heard.get(phone) ?? (await lastJob(ledger.own.history, { batch, phone }));
    }
  }
}
