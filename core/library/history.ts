import type { History } from '../ledger/ledger.ts';
import { historyQuerySchema } from '../ledger/query.ts';
import { validate } from '../text/validate.ts';
import type { HistoryOptions, PastJob } from './types.ts';

export async function* pastJobs(history: History, options: HistoryOptions): AsyncGenerator<PastJob> {
  for await (const job of history.find(validate(options, historyQuerySchema.strict(), 'The search'))) {
    const { id, key, serial, model, station, slot, operator, batch, channel, buildBefore, build } = job;
    const { outcome, confirmed, system, data, error, startedAt, endedAt } = job;
    yield {
      ...{ id, key, serial, model, station, slot, operator, batch, kind: job.order.kind, channel },
      ...{ buildBefore, build, outcome, confirmed, error, startedAt, endedAt },
      system: system ?? 'unknown',
      data: data ?? 'unknown',
    };
  }
}
