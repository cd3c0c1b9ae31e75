import { attachFields } from '../job/attach-fields.ts';
import { changeQuerySchema } from '../ledger/query.ts';
import { batchCertificates, certificate } from '../reports/certificate.ts';
import { jobSearchSchema, searchJobs } from '../reports/search-jobs.ts';
import type { Station } from '../station/station.ts';
import { fieldsSchema } from '../ledger/fields.ts';
import type { JobRecord } from '../ledger/record.ts';
import { validate } from '../text/validate.ts';
import type { PastJob, Slipway } from './types.ts';

/** The library's methods for what is on record. */
export function records(
  station: Station,
): Pick<Slipway, 'history' | 'changes' | 'setFields' | 'certificate'> {
  const { stores } = station;
  const { ledger } = stores;
  return {
    async *history(options = {}) {
      const search = validate(options, jobSearchSchema.strict(), 'The search');
      for await (const job of searchJobs(ledger.history, search)) yield pastJobOf(job);
    },
    async *changes(options = {}) {
      yield* ledger.changes.find(validate(options, changeQuerySchema.strict(), 'The search'));
    },
    async setFields(job, fields) {
      return pastJobOf(
        await attachFields(stores, job, validate(fields, fieldsSchema, 'The fields'), station.jobs),
      );
    },
    async *certificate(of, options = {}) {
      const { language } = validate(
        options,
        jobSearchSchema.pick({ language: true }).strict(),
        'The options',
      );
      yield* await (typeof of === 'number'
        ? certificate(ledger.history, of, language)
        : batchCertificates(ledger, of.batch, language));
    },
  };
}

function pastJobOf(job: JobRecord): PastJob {
  const { id, key, serial, model, station, slot, operator, batch, channel, buildBefore, build } = job;
  const { outcome, confirmed, system, data, error, startedAt, endedAt } = job;
  const { wipe, backup, fields, check, failedHooks } = job;
  return {
    ...{ id, key, serial, model, station, slot, operator, batch, kind: job.order.kind, channel },
    ...{ buildBefore, build, outcome, confirmed, error, startedAt, endedAt },
    ...{ wipe, backup, fields, check, failedHooks },
    system: system ?? 'unknown',
    data: data ?? 'unknown',
  };
}
