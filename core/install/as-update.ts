import type { JobContext, JobOptions } from '../job/context.ts';
import type { Order } from '../order/order.ts';

/** The job as the steps of an update are to see it. To them a system is `old` and data is `kept`, whatever the firmware left. */
export function asUpdate(job: JobContext, order: Order, options: JobOptions): JobContext {
  return {
    ...job,
    order,
    options,
    get record() {
      return job.record;
    },
    get state() {
      return job.state;
    },
    note({ system, data, ...facts }) {
      const { flashed } = job.state;
      const keepsData = data === 'kept' || flashed?.data === 'wiped';
      job.note({
        ...facts,
        ...(system && { system: system === 'old' ? (flashed?.system ?? system) : system }),
        ...(data && { data: keepsData ? (flashed?.data ?? data) : data }),
        ...(facts.awaited && { awaited: 'installed' }),
      });
    },
  };
}
