import type { Stores } from '../home/stores.ts';
import { checkFields, mergeFields } from '../ledger/fields.ts';
import type { Known } from '../ledger/known/known.ts';
import { noSuchJob } from '../ledger/ledger.ts';
import type { Fields, JobRecord } from '../ledger/record.ts';
import { goalOf } from '../order/order.ts';
import type { Job } from './job.ts';

/**
 * Sets fields of a job that runs or has ended. An empty value removes one. `jobs` are this process's own, so that their
 * cards and hooks get the fields too.
 */
export async function attachFields(
  stores: Stores,
  id: number,
  given: Fields,
  jobs: readonly Job[] = [],
): Promise<JobRecord> {
  const fields = checkFields(given);
  const before = await stores.ledger.history.get(id);
  if (!before) throw noSuchJob(id);
  const record = await stores.ledger.history.attach(id, fields);
  jobs.find((job) => job.record.key === record.key)?.note({ fields: record.fields });
  const [was, is] = [before, record].map((job) => describe(job.fields, Object.keys(fields)));
  // A certificate may already have been printed from a job that has ended.
  if (before.outcome !== null && was !== is)
    stores.changes.record({ subject: 'field', name: record.serial, action: 'set', before: was, after: is });
  return record;
}

/** Another try of an order keeps the fields of the try that failed, unless it was given others of the same name. */
export function inheritFields({ phoneRecords }: Stores, job: Job, { unfinished = [] }: Known): void {
  const { order, fields } = job.record;
  const failed = unfinished.find((one) => goalOf(one.order) === goalOf(order));
  if (failed) job.note({ fields: mergeFields((phoneRecords.job(failed.key) ?? failed).fields, fields) });
}

function describe(fields: Fields = {}, names: readonly string[]): string | undefined {
  const pairs = Object.entries(fields).filter(([name]) => names.includes(name));
  return pairs.map(([name, value]) => `${name}=${value}`).join(', ') || undefined;
}
