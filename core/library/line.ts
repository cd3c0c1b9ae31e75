import { fieldsSchema } from '../ledger/fields.ts';
import { OUTCOMES } from '../ledger/record.ts';
import { checkLineOrder } from '../line/check-order.ts';
import { Line } from '../line/line.ts';
import { lineOrderSchema } from '../order/line-order.ts';
import type { Station } from '../station/station.ts';
import { validate } from '../text/validate.ts';
import { followNamed, resultOf } from './jobs.ts';
import type { LineOptions, LineWatch, RunningLine } from './types.ts';

export async function armLine(
  station: Station,
  { newBatch, fields = {}, ...options }: LineOptions,
  { onProgress, onAttention, onResult, onSkipped, onWarning }: LineWatch,
): Promise<RunningLine> {
  const order = await checkLineOrder(station, validate(options, lineOrderSchema, "The line's order"));
  const line = await Line.arm(station, order, newBatch, validate(fields, fieldsSchema, 'The fields'));
  const batch = line.view.batch.id;
  const { floor } = station.stores.ledger;
  const warn = (): void => void (floor?.status.problem && onWarning?.(floor.status.problem));
  warn();
  const listeners = [
    floor?.changed.on(warn),
    line.passedOver.on(({ serial, standing, reason }) => onSkipped?.({ serial, standing, reason })),
    station.started.on((job) => {
      if (job.options.batch !== batch) return;
      followNamed(job, { onProgress, onAttention });
      void job.ended.then((record) => onResult?.(resultOf(record, OUTCOMES)));
    }),
  ];
  const stopped = line.stopped.then(() => listeners.forEach((stop) => stop?.()));
  const stop = (): Promise<void> => (line.drain(), stopped);
  return {
    batch,
    get figures() {
      const { passed, failed, perHour, firstPassYield } = line.view;
      return { passed, failed, perHour, firstPassYield };
    },
    retry: (serial) => line.retry(serial),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}
