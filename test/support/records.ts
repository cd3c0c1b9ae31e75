import { randomUUID } from 'node:crypto';
import { ERRORS } from '../../core/errors.ts';

let clock = 0;

/** A job as it begins. No two begin in the same millisecond, as on a real line. */
export function begun(serial: string, facts = {}) {
  clock = Math.max(clock + 1, Date.now());
  return {
    ...{ key: randomUUID(), serial, phone: serial, order: { kind: 'update', channel: 'stable' } },
    ...{ port: '1-2', slot: null, station: 'north', operator: null, batch: null },
    ...{ startedAt: new Date(clock).toJSON(), endedAt: null, seconds: null, stageSeconds: {}, warnings: [] },
    ...{ model: 'mako', channel: 'stable', server: null, buildBefore: 1, target: 3, files: [] },
    ...{ outcome: null, build: null, confirmed: false, system: 'old', data: 'kept' },
    ...facts,
  };
}

export function ended(job, code?: string) {
  const end = { endedAt: new Date(Date.parse(job.startedAt) + 60_000).toJSON(), seconds: 60 };
  return code
    ? {
        ...job,
        ...end,
        outcome: 'failed',
        error: { code, title: ERRORS[code].title, message: 'It failed.', remedy: '' },
      }
    : { ...job, ...end, outcome: 'updated', build: 3, confirmed: true, stageSeconds: { pushing: 20 } };
}

/** Records a whole job as the engine does. With `code` it fails. */
export async function recordJob(
  { history },
  serial: string,
  { code = undefined, log = undefined, ...facts } = {},
) {
  const job = begun(serial, facts);
  await using lease = await history.begin(job);
  const record = ended({ ...job, id: lease.id }, code);
  await history.save(record, log);
  return record;
}
